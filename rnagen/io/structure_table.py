"""Tables with a `structure` column, such as rnagen's own tsv."""

from collections.abc import Callable, Sequence
from itertools import compress

from rnagen.errors import RnagenError, located
from rnagen.io import numbers
from rnagen.io.delimited import Header, field, rows_under
from rnagen.io.records import Record, checked_sequence
from rnagen.rna.dotbracket import are_plain, canonical
from rnagen.text import Source, place_of

SAMPLE_COLUMNS = ("id", "draw", "structure", "energy", "probability", "log_probability", "remaining")


def read_structure_table(
    lines: list[str], source: Source, header: Header, as_word: Callable[[str], str] | None = None
) -> list[Record]:
    """Rows with one id and sequence make a record. With `as_word`, they hold a grammar's words."""
    names = [name.lower() for name in header.names]
    at_structure = names.index("structure")
    at_id, at_sequence = (names.index(name) if name in names else None for name in ("id", "sequence"))
    groups: dict[tuple[str, str], tuple[Record, list[int]]] = {}
    for number, cells in rows_under(header, lines, source):
        key = ("" if at_id is None else cells[at_id], "" if at_sequence is None else cells[at_sequence])
        if key not in groups:
            sequence = checked_sequence([(number, key[1])], source) or None
            groups[key] = (
                Record(key[0], source, number, sequence, columns=tuple(names[at_structure + 1 :])),
                [],
            )
        record, lines_used = groups[key]
        record.structures.append(cells[at_structure])
        record.notes.append("\t".join(cells[at_structure + 1 :]))
        lines_used.append(number)

    for record, lines_used in groups.values():
        words, size = record.structures, len(record.sequence or "")
        plain = [False] * len(words) if as_word else are_plain(words)
        odd = (
            not fine or not word or size not in (0, len(word))
            for word, fine in zip(words, plain, strict=True)
        )
        for at in compress(range(len(words)), odd):
            with located(place_of(source, lines_used[at])):
                words[at] = as_word(words[at]) if as_word else _checked(words[at], size)
    return [record for record, _ in groups.values()]


def _checked(structure: str, size: int) -> str:
    if not structure:
        raise RnagenError("the row has no structure")
    if size not in (0, len(structure)):
        raise RnagenError(f"the structure has {len(structure)} positions, and the sequence has {size}")
    return canonical(structure)


def table_header(columns: Sequence[str]) -> tuple[str, ...]:
    return (*SAMPLE_COLUMNS[:3], *columns)


def table_rows(name: str, record: Record, kept: tuple[str, ...], more: Sequence[Sequence[str]] = ()) -> str:
    """A record's structures as numbered rows, with some of its own columns and then `more`."""
    if record.columns is None:
        own = [list(map(numbers.energy, record.numbers("energy")))]
    elif kept == record.columns:
        own = [record.notes] * bool(kept)
    else:
        cells = [note.split("\t") for note in record.notes]
        own = [[row[at] for row in cells] for at in map(record.columns.index, kept)]
    label = field(name)
    draws = [f"{label}\t{number}" for number in range(1, len(record.structures) + 1)]
    return "\n".join([*map("\t".join, zip(draws, record.structures, *own, *more, strict=True)), ""])
