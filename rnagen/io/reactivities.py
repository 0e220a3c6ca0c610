"""SHAPE reactivities: two or three columns, ShapeMapper's .map, and several profiles under `>` headers."""

import math
import re
from dataclasses import dataclass, field

from rnagen import limits
from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.records import NUMBER, first_word
from rnagen.rna.alphabet import BASES, clean_sequence
from rnagen.text import Source, name_of, place_of, read_lines

_MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "-", ""}
_POSITION = re.compile(r"(\d{1,9})(?:\.0+)?", re.ASCII)


@dataclass
class Profile:
    id: str
    source: Source
    values: dict[int, float] = field(default_factory=dict)
    bases: dict[int, str] = field(default_factory=dict)
    lines: dict[int, int] = field(default_factory=dict)
    """All three by position, from 1."""

    def fitted(self, sequence: str) -> list[float]:
        """A value for each base, with -999 for none. Rows may be left out, but not the last."""
        for position, base in self.bases.items():
            own = sequence[position - 1 : position]
            if own in BASES[1:] and base in BASES[1:] and own not in ("", base):
                cause = f"the SHAPE profile has {base} at position {position}, and the sequence has {own}"
                raise RnagenError(f"{place_of(self.source, self.lines[position])}: {cause}")
        if (last := max(self.values)) != len(sequence):
            cause = f"the SHAPE profile ends at position {last}, and the sequence has length {len(sequence)}"
            advice = "; if it is the right one, add a last row with -999" * (last < len(sequence))
            raise RnagenError(f"{place_of(self.source, self.lines[last])}: {cause}{advice}")
        return [self.values.get(position, -999.0) for position in range(1, last + 1)]


def _cells(text: str) -> list[str]:
    """A comma separates cells only where nothing else does; otherwise it is a decimal comma."""
    text = text.replace('"', "").strip()
    for separator in ";\t":
        if separator in text:
            return [cell.strip() for cell in text.split(separator)]
    return [cell.strip() for cell in text.split(",")] if re.match(r"[^\s,]*\s*,", text) else text.split()


def _value(cell: str) -> float:
    if cell.lower() in _MISSING:
        return -999.0
    number = cell.replace(",", ".").replace("−", "-")
    if not re.fullmatch(NUMBER, number) or math.isinf(float(number)):
        raise RnagenError(f"{excerpt(cell)} is not a reactivity")
    return float(number)


def _add_row(profile: Profile, cells: list[str], line: int) -> None:
    if not (written := _POSITION.fullmatch(cells[0])) or not 0 < int(written[1]) <= limits.MAX_LENGTH:
        raise RnagenError(f"{excerpt(cells[0])} is not a position counted from 1")
    position, rest = int(written[1]), cells[1:]
    if position in profile.values:
        raise RnagenError(f"position {position} was already given on line {profile.lines[position]}")
    letters = [cell for cell in rest if len(cell) == 1 and cell.isalpha()]
    numbers = [cell for cell in rest if cell not in letters]
    if len(letters) > 1 or any(numbers[2:]):
        raise RnagenError("a row has a position and a reactivity, and may have a base and a standard error")
    if letters:
        profile.bases[position] = clean_sequence(letters[0])
    profile.values[position], profile.lines[position] = _value(numbers[0] if numbers else ""), line


def read_profiles(source: Source) -> list[Profile]:
    profiles = [Profile("", source)]
    for number, text in enumerate(map(str.strip, read_lines(source)), 1):
        cells = _cells(text)
        if not any(cells) or text[0] == "#":
            continue
        if cells[0].startswith(">"):
            profiles.append(Profile(first_word(text.strip('"')[1:].rstrip('",;')), source))
            if any(other.id == profiles[-1].id for other in profiles[1:-1]):
                raise RnagenError(f"{place_of(source, number)}: duplicate id {excerpt(profiles[-1].id)}")
        elif profiles[-1].values or re.match(r"[-+.\d]", cells[0]):  # else a title or a header
            with located(place_of(source, number)):
                _add_row(profiles[-1], cells, number)
    if not (filled := [profile for profile in profiles if profile.values]):
        raise RnagenError(f"{name_of(source)} holds no reactivities")
    return filled


def profile_for(profiles: list[Profile], name: str, sequence: str) -> list[float]:
    """The profile with the sequence's id, or the only one."""
    chosen = [profile for profile in profiles if profile.id == name or len(profiles) == 1]
    if not chosen:
        names = excerpt(", ".join(profile.id for profile in profiles), 100)
        raise RnagenError(
            f"{name_of(profiles[0].source)} has no profile with the id {excerpt(name)}, only {names}"
        )
    return chosen[0].fitted(sequence)
