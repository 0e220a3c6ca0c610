"""Stockholm alignments. Each sequence gets its own `#=GR SS` line, or else the consensus."""

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.records import Record, checked_sequence, without_gaps
from rnagen.rna.dotbracket import pairs_of
from rnagen.text import Source, place_of

_Pieces = list[tuple[int, str]]
_CONSENSUS = ""


def _records(rows: dict[str, _Pieces], structures: dict[str, _Pieces], source: Source) -> list[Record]:
    for name, pieces in structures.items():
        if not rows or (name != _CONSENSUS and name not in rows):
            raise RnagenError(f"{place_of(source, pieces[0][0])}: this structure belongs to no sequence")
    records = []
    for name, pieces in rows.items():
        record = Record(name, source, pieces[0][0], checked_sequence(pieces, source))
        if not record.sequence:
            raise RnagenError(f"{record.place}: {excerpt(name)} has no bases")
        if written := structures.get(name) or structures.get(_CONSENSUS):
            row, structure = ("".join(text for _, text in lines) for lines in (pieces, written))
            if len(row) != len(structure):
                cause = f"{excerpt(name)} has {len(row)} columns, and its structure has {len(structure)}"
                raise RnagenError(f"{record.place}: {cause}")
            with located(place_of(source, written[0][0])):
                record.structures.append(without_gaps(row, pairs_of(structure))[1])
        records.append(record)
    return records


def read_stockholm(lines: list[str], source: Source) -> list[Record]:
    records: list[Record] = []
    rows: dict[str, _Pieces] = {}
    structures: dict[str, _Pieces] = {}
    for number, text in enumerate([*lines, "//"], 1):
        match text.split():
            case ["//"]:
                records += _records(rows, structures, source)
                rows, structures = {}, {}
            case ["#=GC", "SS_cons", *structure]:
                structures.setdefault(_CONSENSUS, []).append((number, "".join(structure)))
            case ["#=GR", name, "SS", *structure]:
                structures.setdefault(name, []).append((number, "".join(structure)))
            case [first, *_] if first.startswith("#"):
                pass
            case [name, row]:
                rows.setdefault(name, []).append((number, row))
            case [_, *_]:
                raise RnagenError(
                    f"{place_of(source, number)}: {excerpt(text)} is not a name and an aligned sequence"
                )
    return records
