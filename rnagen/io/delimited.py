"""Tables with a header, as rnagen or a spreadsheet saves them."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import repeat
from typing import NamedTuple

from rnagen import limits
from rnagen.errors import RnagenError, excerpt
from rnagen.text import Source, place_of

_DELIMITERS = "\t,;"
_TITLE_LINES = 20

csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE))


class Header(NamedTuple):
    line: int
    delimiter: str
    names: list[str]
    """As written, without spaces around them."""


def find_header(lines: list[str], wanted: Collection[str]) -> Header | None:
    """The first line that names a wanted column, in any case. Titles and comments may precede it."""
    filled = ((number, text) for number, text in enumerate(lines, 1) if text.strip(" \t,;"))
    for _, (number, text) in zip(range(_TITLE_LINES), filled, strict=False):
        if text.lstrip().startswith(">") or re.match(r'[\s"]*[.()]{5}', text):
            return None
        for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
            names = [name.strip().strip('"').strip() for name in text[:10_000].split(delimiter)]
            if not text.lstrip().startswith("#") and any(name.lower() in wanted for name in names):
                while not names[-1]:
                    names.pop()
                return Header(number, delimiter, names)
    return None


def are_tidy(header: Header, lines: list[str]) -> bool:
    """Whether `rows_under` would do no more to these lines than split them. Far quicker than it."""
    text, odd_starts = "".join(lines), ("#", header.delimiter, header.names[0] + header.delimiter)
    return (
        text.isascii()
        and " " not in text
        and '"' not in text
        and set(map(str.count, lines, repeat(header.delimiter))) == {len(header.names) - 1}
        and not any(map(str.startswith, lines, repeat(odd_starts)))
    )


def rows_under(
    header: Header, lines: list[str], source: Source, first: int
) -> Iterator[tuple[int, list[str]]]:
    """Each row, as wide as the header, and numbered from `first`. Skips empty rows and repeated headers."""
    width = len(header.names)
    for number, text in enumerate(lines, first):
        cells = text.split(header.delimiter)
        if '"' in text:
            try:
                cells = next(
                    csv.reader(
                        [text.rstrip(" ")], delimiter=header.delimiter, strict=True, skipinitialspace=True
                    )
                )
            except csv.Error:
                raise RnagenError(
                    f"{place_of(source, number)}: a quoted cell does not end on its line"
                ) from None
        if " " in text or not text.isascii():
            cells = [cell.strip() for cell in cells]
        if not any(cells) or cells[:width] == header.names or (text[0] == "#" and not any(cells[1:])):
            continue
        if len(cells) != width:
            if extra := [cell for cell in cells[width:] if cell]:
                raise RnagenError(
                    f"{place_of(source, number)}: {excerpt(extra[0])} is in a column without a name"
                )
            cells = (cells + [""] * width)[:width]
        yield number, cells


def field(text: str) -> str:
    """Text as one cell of a TSV row."""
    return '"' + text.replace('"', '""') + '"' if re.search('["\t\n]', text) else text
