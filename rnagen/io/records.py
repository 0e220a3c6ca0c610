"""What the readers of sequences and structures give."""

import math
import re
from dataclasses import dataclass, field, replace

from rnagen.errors import RnagenError, located
from rnagen.rna.alphabet import clean_sequence
from rnagen.rna.dotbracket import Pair, dot_bracket
from rnagen.text import Source, place_of

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LEADING_ENERGY = re.compile(rf"[({{]?\s*({NUMBER})")


@dataclass
class Record:
    """A sequence, its structures, or both."""

    id: str
    """Empty until `formats.read_records` names the records that the file does not."""
    source: Source
    line: int
    sequence: str | None = None
    structures: list[str] = field(default_factory=list)
    """In canonical dot-bracket, or as the words of a grammar."""
    notes: list[str] = field(default_factory=list)
    """What follows each structure on its line, if the format has such a thing."""
    columns: tuple[str, ...] | None = None
    """In a table: the names of the tab-separated fields of each note."""

    @property
    def place(self) -> str:
        return place_of(self.source, self.line)

    def part(self, rows: list[int]) -> "Record":
        notes = [self.notes[at] for at in rows] if self.notes else []
        return replace(self, structures=[self.structures[at] for at in rows], notes=notes)

    def kept_columns(self, replaced: tuple[str, ...] = ()) -> tuple[str, ...]:
        """The columns to pass on when the structures are written as a table."""
        own = ("energy",) if self.columns is None else self.columns
        return tuple(name for name in own if name not in ("id", "draw", *replaced))

    def numbers(self, column: str) -> list[float]:
        """A numeric column, with NaN where it has no value. Outside tables, only `energy` has any."""
        if self.columns and column in self.columns:
            at = self.columns.index(column)
            cells = [note.split("\t", at + 1)[at] for note in self.notes]
            return list(map({cell: _number(cell) for cell in set(cells)}.__getitem__, cells))
        if self.columns is None and self.notes and column == "energy":
            return [
                float(found[1]) if (found := _LEADING_ENERGY.match(note)) else math.nan for note in self.notes
            ]
        return [math.nan] * len(self.structures)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def first_word(title: str) -> str:
    """The id in a title. RNAstructure and mfold put an energy before it."""
    energy = rf"^\s*(?:ENERGY|Energy|dG)\s*=\s*{NUMBER}(?:\s*\[Initially[^\]]*\])?"
    return next(iter(re.sub(energy, "", title).split()), "")


def without_gaps(row: str, pairs: list[Pair]) -> tuple[str, str]:
    """A row of an alignment and pairs of its columns, as a sequence and its structure."""
    sequence, position = clean_sequence(row), dict[int, int]()
    for column, letter in enumerate(row):
        if letter.isalpha():
            position[column] = len(position)
    kept = [(position[i], position[j]) for i, j in pairs if i in position and j in position]
    return sequence, dot_bracket(len(sequence), kept)


def checked_sequence(pieces: list[tuple[int, str]], source: Source) -> str:
    """The sequence in some numbered lines. An error names the line and the position in it."""
    try:
        return clean_sequence("".join(text for _, text in pieces))
    except RnagenError:
        for line, text in pieces:
            with located(place_of(source, line)):
                clean_sequence(text)
        raise
