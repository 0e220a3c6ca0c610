"""Dot-bracket text in its dialects, and bare sequences.

A record is an optional `>` header, a sequence and any number of structures, each of which may be wrapped.
A line that is none of these, nor a remark that a known program writes, is an error.
"""

import re
from itertools import compress

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.records import NUMBER, Record, checked_sequence, first_word, without_gaps
from rnagen.rna.dotbracket import are_plain, canonical, pairs_of
from rnagen.text import Source, place_of

_STRUCTURE_MARK = re.compile(r"[()\[\]{}<>]|^[.,:_&+]*\.[.,:_~&+-]*$")
_LEADING_NUMBERS = re.compile(rf"(?:{NUMBER}[ \t]+)+(?=\S)")
_TRAILING_NUMBERS = re.compile(rf"(?:[ \t]{{1,40}}{NUMBER}){{1,2}}$")
_ENSEMBLE_ENERGY = re.compile(rf"\[\s*{NUMBER}\s*\]")
_RNAFOLD_REMARK = re.compile(
    r"frequency of mfe|free energy of ensemble|minimum free energy|length = \d|ensemble diversity"
)
_BPRNA_ROW = re.compile(r"[EHSIBMX]+|[NK]+")
_BPRNA_ELEMENT = re.compile(r"(?:[SHBIMXE]|PK|NCBP|segment)\d[\d.]* ")
_BPRNA_NAME = re.compile(r"#\s*Name:\s*(\S+)")
_DETACHED_STRUCTURE = re.compile(r"[.()]{4,}(?:\s|$)")


def looks_like_structure(line: str) -> bool:
    """Whether a line's first word, after any numbers, is made of brackets or dots."""
    words = _without_leading_numbers(line.strip()).split(None, 1)
    return bool(words) and _STRUCTURE_MARK.search(words[0]) is not None


def _without_leading_numbers(text: str) -> str:
    numbers = _LEADING_NUMBERS.match(text)
    return text[numbers.end() :] if numbers else text


class _Block:
    """The lines of one record."""

    def __init__(self, name: str, line: int) -> None:
        self.name, self.line = name, line
        self.sequence: list[tuple[int, str]] = []
        self.structures: list[str] = []
        self.notes: list[str] = []
        self.lines: list[int] = []
        self.annotated = False

    def add_structure(self, line: int, structure: str, note: str) -> None:
        self.structures.append(structure)
        self.notes.append(note)
        self.lines.append(line)

    def is_annotation(self, text: str) -> bool:
        """bpRNA follows a structure with two rows of letters, and then a line for each element."""
        if self.annotated and _BPRNA_ELEMENT.match(text):
            return True
        fits = (
            len(self.structures) == 1 and len(text) == len(self.structures[0]) and _BPRNA_ROW.fullmatch(text)
        )
        if fits and (self.annotated or text[0] not in "NK"):
            self.annotated = True
            return True
        return False


def _blocks(lines: list[str], source: Source) -> list[_Block]:
    blocks = [_Block("", 1)]
    for number, text in enumerate(map(str.strip, lines), 1):
        block = blocks[-1]
        if text[:1] in ("(", "."):  # nearly every line of a large file
            structure, *rest = text.split(None, 1)
            if block.structures and rest and rest[0][0] in "-0123456789n":
                block.add_structure(number, structure, rest[0])
                continue
        if not text or text[0] in ";#" or text == "@" or _RNAFOLD_REMARK.match(text):
            if name := _BPRNA_NAME.match(text):
                blocks.append(_Block(name[1], number))
        elif text[0] == ">" and not _continues_structure(block, text):
            blocks.append(_Block(first_word(text[1:]), number))
        elif looks_like_structure(text):
            with located(place_of(source, number)):
                _take_structure(block, number, text)
        elif not block.is_annotation(text):
            _take_sequence(blocks, number, text)
    return blocks


def _continues_structure(block: _Block, text: str) -> bool:
    """A wrapped structure can have `>` at the start of a line."""
    unclosed = sum(piece.count("<") - piece.count(">") for piece in block.structures[-100:])
    return unclosed > 0 and re.fullmatch(r"[^\s\d]+(?:\s+\(.*\))?", text) is not None


def _take_structure(block: _Block, number: int, text: str) -> None:
    rest = _without_leading_numbers(text)
    structure, note = [*rest.split(None, 1), ""][:2]
    if _DETACHED_STRUCTURE.match(note):
        raise RnagenError("the line holds a second structure, or a structure with a space in it")
    if not _ENSEMBLE_ENERGY.match(note):  # that line of RNAfold -p shows probabilities, not a structure
        block.add_structure(number, structure, text[: -len(rest)] + note)


def _take_sequence(blocks: list[_Block], number: int, text: str) -> None:
    """Under a header, lines add up to one sequence. Without one, only if a structure shows that they do."""
    if blocks[-1].structures:
        blocks.append(_Block("", number))
    letters = _TRAILING_NUMBERS.sub("", _without_leading_numbers(text))
    blocks[-1].sequence.append((number, letters))


def _unwrapped(block: _Block, width: int, source: Source) -> _Block:
    """Join the lines of each structure until it is as long as the sequence."""
    if set(map(len, block.structures)) <= {width}:
        return block
    joined, pieces, size = _Block(block.name, block.line), list[str](), 0
    for at, piece in enumerate(block.structures):
        pieces.append(piece)
        size += len(piece)
        first = at + 1 - len(pieces)
        if size == width:
            joined.add_structure(block.lines[first], "".join(pieces), block.notes[at])
            pieces, size = [], 0
        elif size > width or block.notes[at] or at + 1 == len(block.structures):
            size -= len(piece) if size > width and len(pieces) > 1 else 0
            with located(place_of(source, block.lines[first])):
                if "&" in pieces[0]:
                    pairs_of(pieces[0])
                raise RnagenError(f"the structure has {size} positions, and the sequence has {width}")
    return joined


def _record(block: _Block, row: str | None, source: Source) -> Record:
    """`row` is the sequence as written, with its gaps."""
    record = Record(block.name, source, block.line)
    if row is not None:
        record.sequence = checked_sequence(block.sequence or [(block.line, row)], source)
        if not record.sequence:
            raise RnagenError(f"{record.place}: the sequence has no bases")
        if set(map(len, block.structures)) == {len(record.sequence)}:
            row = record.sequence
        block = _unwrapped(block, len(row), source)
    record.structures, record.notes = block.structures, block.notes
    gapped = row is not None and len(row) != len(record.sequence or "")
    odd = [gapped or not plain for plain in are_plain(block.structures)]
    for at in compress(range(len(odd)), odd):
        with located(place_of(source, block.lines[at])):
            written = block.structures[at]
            record.structures[at] = (
                without_gaps(row, pairs_of(written))[1] if row and gapped else canonical(written)
            )
    return record


def _split_bare(block: _Block) -> list[_Block]:
    """Without a header, each line is a sequence, except for those that the structures below cover."""
    widths = [len("".join(text.split())) for _, text in block.sequence]
    own = len(widths)
    if block.structures:
        wrapped = [len(piece) for piece in block.structures[: len(widths)]] == widths
        own = len(widths) - 1 if len(block.structures[0]) == widths[-1] and not wrapped else 0
    singles = []
    for number, text in block.sequence[:own]:
        singles.append(_Block("", number))
        singles[-1].sequence = [(number, text)]
    block.sequence = block.sequence[own:]
    block.line = block.sequence[0][0] if block.sequence else block.line
    return singles + [block] * bool(block.structures)


def read_dot_bracket(lines: list[str], source: Source) -> list[Record]:
    records: list[Record] = []
    row: str | None = None
    for whole in _blocks(lines, source):
        has_header = lines[whole.line - 1].lstrip()[:1] == ">" or bool(whole.name) if lines else False
        for block in _split_bare(whole) if whole.sequence and not has_header else [whole]:
            if block.sequence:
                row = "".join("".join(text.split()) for _, text in block.sequence)
            elif not block.structures:
                if block.name:
                    raise RnagenError(
                        f"{place_of(source, block.line)}: {excerpt(block.name)} has no sequence"
                    )
                continue
            elif row is not None and _shares_sequence(block, row):
                further = _record(block, row, source)
                records[-1].structures += further.structures
                records[-1].notes += further.notes
                continue
            else:
                row = None
            records.append(_record(block, row, source))
    return records


def _shares_sequence(block: _Block, row: str) -> bool:
    """RNAstructure gives each further structure a header, and no sequence."""
    return len(block.structures[0]) == len(row) or sum(map(len, block.structures)) == len(row)
