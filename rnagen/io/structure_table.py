"""Tables with a `structure` column, such as rnagen's own tsv."""

from collections.abc import Callable, Iterator, Sequence
from itertools import compress, groupby
from typing import Any

from rnagen.errors import RnagenError, located
from rnagen.io import numbers
from rnagen.io.delimited import Header, are_tidy, field, rows_under
from rnagen.io.records import Record, checked_sequence
from rnagen.rna.dotbracket import are_plain, canonical
from rnagen.text import Source, place_of

SAMPLE_COLUMNS = ("id", "draw", "structure", "energy", "probability", "log_probability", "remaining")
_ROWS_AT_ONCE = 2000


def _runs(
    lines: list[str], source: Source, header: Header, split: int
) -> Iterator[tuple[Sequence[int], list[Any]]]:
    """Runs of rows: their line numbers, then their columns up to `split` and the rest joined by tabs."""
    width = len(header.names)
    for first in range(header.line, len(lines), _ROWS_AT_ONCE):
        some = lines[first : first + _ROWS_AT_ONCE]
        if header.delimiter == "\t" and split < width and are_tidy(header, some):
            yield (
                range(first + 1, first + 1 + len(some)),
                list(zip(*[text.split("\t", split) for text in some], strict=True)),
            )
        elif rows := [
            (n, *cells[:split], "\t".join(cells[split:]))
            for n, cells in rows_under(header, some, source, first + 1)
        ]:
            line_numbers, *columns = zip(*rows, strict=True)
            yield line_numbers, columns


def read_structure_table(
    lines: list[str], source: Source, header: Header, as_word: Callable[[str], str] | None = None
) -> list[Record]:
    """Rows with one id and sequence make a record. With `as_word`, they hold a grammar's words."""
    names = [name.lower() for name in header.names]
    split = 1 + max(names.index(name) for name in ("id", "sequence", "structure") if name in names)
    groups: dict[tuple[str, str], tuple[Record, list[int]]] = {}
    for line_numbers, columns in _runs(lines, source, header, split):
        named, start = dict(zip(names, columns[:split], strict=False)), 0
        keys = zip(*(named.get(name, [""] * len(line_numbers)) for name in ("id", "sequence")), strict=True)
        for key, rows in groupby(keys):
            if key not in groups:
                sequence = checked_sequence([(line_numbers[start], key[1])], source) or None
                groups[key] = (
                    Record(key[0], source, line_numbers[start], sequence, columns=tuple(names[split:])),
                    [],
                )
            (record, lines_used), run = groups[key], slice(start, start + len(list(rows)))
            record.structures += named["structure"][run]
            record.notes += columns[split][run]
            lines_used += line_numbers[run]
            start = run.stop

    for record, lines_used in groups.values():
        words, size = record.structures, len(record.sequence or "")
        plain = [False] * len(words) if as_word else are_plain(words)
        lengths = set(map(len, words))
        if all(plain) and 0 not in lengths and (not size or lengths == {size}):
            continue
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
