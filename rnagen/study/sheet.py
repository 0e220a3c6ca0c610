"""The rows of a study: from a file of sequences, or from a sample sheet."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.delimited import Header, find_header, rows_under
from rnagen.io.formats import read_sequences, with_unique_ids
from rnagen.io.records import Record
from rnagen.rna.alphabet import clean_sequence
from rnagen.study.settings import checked, known_key
from rnagen.text import place_of, read_lines

PATH_KEYS = ("file", "exclude", "constraint", "shape", "grammar", "paramFile")
"""The settings that can name a file."""


@dataclass
class Row:
    record: Record
    settings: dict[str, Any] = field(default_factory=dict)


def read_rows(path: str) -> list[Row]:
    lines = read_lines(path)
    header = find_header(lines, ["id", "sequence", "file"])
    if header is None or "structure" in map(str.lower, header.names):
        return [Row(record) for record in read_sequences(path)]
    rows = _sheet_rows(lines, path, header)
    if not rows:
        raise RnagenError(f"{path} has no row under its header")
    with_unique_ids([row.record for row in rows])
    return rows


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a constraint, which is too long for a name
        return False


def _sheet_rows(lines: list[str], path: str, header: Header) -> list[Row]:
    with located(place_of(path, header.line)):
        keys = [known_key(name, "samples") if name and name[0] != "#" else None for name in header.names]
        if repeated := [key for at, key in enumerate(keys) if key and key in keys[:at]]:
            raise RnagenError(f"the column {repeated[0]} is there twice")
    rows = []
    sequences_in = cache(lambda file: {record.id: str(record.sequence) for record in read_sequences(file)})
    for line, cells in rows_under(header, lines[header.line :], path, header.line + 1):
        with located(place_of(path, line)):
            if stray := [cell for name, cell in zip(header.names, cells, strict=True) if cell and not name]:
                raise RnagenError(f"{excerpt(stray[0])} is in a column without a name")
            settings = checked({key: cell for key, cell in zip(keys, cells, strict=True) if key}, "samples")
            for key in settings.keys() & PATH_KEYS:
                beside = Path(path).parent / settings[key]
                if not _is_file(Path(settings[key])) and _is_file(beside):
                    settings[key] = str(beside)
            name, sequence = settings.pop("id", ""), settings.pop("sequence", None)
            if (sequence is None) == ("file" not in settings):
                raise RnagenError("a row needs either a sequence or a file")
            found = (
                _chosen(sequences_in(settings["file"]), name)
                if sequence is None
                else {name: clean_sequence(sequence)}
            )
        rows += [Row(Record(name, path, line, sequence), settings) for name, sequence in found.items()]
    return rows


def _chosen(sequences: dict[str, str], name: str) -> dict[str, str]:
    """A row without an id takes all of its file's sequences."""
    if not name:
        return sequences
    if name not in sequences and len(sequences) > 1:
        raise RnagenError(f"the file has several sequences, and none with the id {excerpt(name)}")
    return {name: sequences.get(name) or next(iter(sequences.values()))}
