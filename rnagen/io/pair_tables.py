"""CT and BPSEQ: one line for each base, with the number of its partner."""

import re
from dataclasses import dataclass, field

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.dotbracket_file import looks_like_structure
from rnagen.io.records import Record, checked_sequence, first_word
from rnagen.rna.alphabet import TWO_STRANDS
from rnagen.rna.conditions import UNSUPPORTED
from rnagen.rna.dotbracket import dot_bracket
from rnagen.text import Source, place_of

_INTEGER = r"(-?\d{1,9})"
CT_ROW = re.compile(rf"\s*{_INTEGER}\s+([^\s\d])\s+{_INTEGER}\s+{_INTEGER}\s+{_INTEGER}(?:\s|$)", re.ASCII)
BPSEQ_ROW = re.compile(rf"\s*{_INTEGER}\s+([^\s\d])\s+{_INTEGER}\s*$", re.ASCII)
_CT_TITLE = re.compile(r"\s*(\d{1,9})(?:\s+(.*))?$", re.ASCII)
_BROKEN_ROW = re.compile(r"\s*\d+\s+\S(?:\s+[-\d?]\S*)*\s*$")
_NAME = re.compile(r"\s*(?:#\s*Name:|Filename:|>|#(?=\S+\s*$))\s*(\S+)")


@dataclass
class _Table:
    name: str
    line: int
    declared: int | None = None
    bases: list[tuple[int, str]] = field(default_factory=list)
    partners: list[int] = field(default_factory=list)

    def record(self, source: Source) -> Record:
        size = len(self.partners)
        if self.declared not in (None, size):
            cause = f"the title announces {self.declared} bases, and {size} follow"
            raise RnagenError(f"{place_of(source, self.line)}: {cause}")
        for base, partner in enumerate(self.partners, 1):
            if partner and not (
                0 < partner <= size and partner != base and self.partners[partner - 1] == base
            ):
                cause = f"base {base} pairs with {partner}, which does not pair with it"
                raise RnagenError(f"{place_of(source, self.bases[base - 1][0])}: {cause}")
        sequence = checked_sequence(self.bases, source)
        with located(place_of(source, self.line)):
            if len(sequence) != size:
                raise RnagenError("the table has a gap in place of a base")
            structure = dot_bracket(size, [(i, j - 1) for i, j in enumerate(self.partners) if j - 1 > i])
        return Record(self.name, source, self.line, sequence, [structure])


def _titled(titles: list[tuple[int, str]], line: int, is_ct: bool) -> _Table:
    """A new table, from the lines above its first row."""
    if is_ct and titles and (title := _CT_TITLE.match(titles[-1][1])):
        return _Table(first_word(title[2] or ""), titles[-1][0], int(title[1]))
    name = next((found[1] for _, text in titles if (found := _NAME.match(text))), "")
    return _Table(name.removesuffix(".bpseq"), line)


def _check_backbone(row: re.Match[str], previous: re.Match[str] | None) -> None:
    """In a CT row, the neighbours' numbers show a circle or a second strand."""
    if previous is None and int(row[3]) > 1:
        raise RnagenError(UNSUPPORTED["circ"])
    if previous is not None and int(row[3]) == 0 and int(previous[4]) == 0:
        raise RnagenError(f"a second strand starts here; {TWO_STRANDS}")


def read_pair_table(lines: list[str], source: Source, is_ct: bool) -> list[Record]:
    """Tables of one sequence that follow each other make one record."""
    tables: list[_Table] = []
    titles: list[tuple[int, str]] = []
    previous = None
    for number, text in enumerate(lines, 1):
        row = (CT_ROW if is_ct else BPSEQ_ROW).match(text)
        try:
            if row is None:
                if not text.lstrip().startswith("#") and _is_data(text, is_ct):
                    raise RnagenError(
                        f"{excerpt(text.strip())} is not a row of a {'CT' if is_ct else 'BPSEQ'} file"
                    )
                titles += [(number, text)] * bool(text.strip())
                continue
            if int(row[1]) == 1:
                tables.append(_titled(titles, number, is_ct))
                previous = None
            if int(row[1]) != (expected := len(tables[-1].partners) + 1 if tables else 1):
                raise RnagenError(f"base {row[1]} stands where base {expected} should")
            if is_ct:
                _check_backbone(row, previous)
        except RnagenError as error:
            raise RnagenError(f"{place_of(source, number)}: {error}") from None
        tables[-1].bases.append((number, row[2]))
        tables[-1].partners.append(int(row[5 if is_ct else 3]))
        titles, previous = [], row
    if unfinished := [number for number, text in titles if text.strip()[0].isdigit()]:
        raise RnagenError(
            f"{place_of(source, unfinished[0])}: no rows follow this line; the file may be cut short"
        )

    records: list[Record] = []
    for record in (table.record(source) for table in tables):
        if records and records[-1].sequence == record.sequence:
            records[-1].structures += record.structures
        else:
            records.append(record)
    return records


def _is_data(text: str, is_ct: bool) -> bool:
    """Whether a line that is not a row would be lost if it were taken for a title."""
    if _BROKEN_ROW.match(text):
        return not (is_ct and len(text.split()) == 2)
    return looks_like_structure(text) and not text.split()[0].isdigit() and not text.lstrip().startswith(">")
