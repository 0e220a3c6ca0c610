"""Tells the formats apart by content, and hands a file to its reader."""

import re
from collections.abc import Callable
from itertools import islice

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.delimited import find_header
from rnagen.io.dotbracket_file import looks_like_structure, read_dot_bracket
from rnagen.io.pair_tables import BPSEQ_ROW, CT_ROW, read_pair_table
from rnagen.io.records import NUMBER, Record
from rnagen.io.sequence_files import read_fasta, read_genbank, read_seq
from rnagen.io.stockholm import read_stockholm
from rnagen.io.structure_table import read_structure_table
from rnagen.text import Source, name_of, place_of, read_lines

_HEAD = 60
"""Lines with content in which a format must show."""
_SAMPLE_NUMBERS = re.compile(rf"(?:^| )(?:nan|-?\d+\.\d+) {NUMBER}\s*$")
_OTHER_FORMATS = {"CLUSTAL": "Clustal", "ID   ": "EMBL", "<?xml": "XML", "@": "FASTQ"}


def _is_fasta(lines: list[str]) -> bool:
    """Headers and letters alone. A line of dots is a gap if other lines have dots for gaps."""
    dots_alone = dots_as_gaps = False
    for text in map(str.strip, lines):
        if text and not text.isalpha() and text[0] not in ">#;":
            if not text.strip("."):
                dots_alone = True
            elif looks_like_structure(text) or text[0].isdigit():
                return False
            else:
                dots_as_gaps |= "." in text
    return dots_as_gaps or not dots_alone


def _read(lines: list[str], source: Source) -> list[Record]:
    head = list(islice(filter(None, map(str.strip, lines)), _HEAD))
    content = list(islice((text for text in map(str.strip, lines) if text and text[0] not in "#;"), _HEAD))
    if any(re.match(r"#\s*STOCKHOLM", text) for text in head):
        return read_stockholm(lines, source)
    if not content:
        return []
    if content[0].startswith("LOCUS") and any(text.startswith("LOCUS") for text in lines):
        return read_genbank(lines, source)
    if any(map(CT_ROW.match, content)):
        return read_pair_table(lines, source, is_ct=True)
    if any(map(BPSEQ_ROW.match, content)):
        return read_pair_table(lines, source, is_ct=False)
    if header := find_header(lines, ["structure"]):
        return read_structure_table(lines, source, header)
    for start, name in _OTHER_FORMATS.items():
        if content[0].startswith(start):
            raise RnagenError(
                f"{name_of(source)} looks like {name}, which rnagen does not read; save it as FASTA"
            )
    if content[0].startswith(">"):
        return (read_fasta if _is_fasta(lines) else read_dot_bracket)(lines, source)
    ends_with_one = any(re.fullmatch(r"[A-Za-z\s]*1", text.strip()) for text in lines[1:] if "1" in text[-9:])
    if ends_with_one and any(text.startswith(";") for text in head):
        return read_seq(lines, source)
    return read_dot_bracket(lines, source)


def read_records(source: Source) -> list[Record]:
    """The sequences and structures of a file in any format. Records without a name become seq1, seq2..."""
    records = _read(read_lines(source), source)
    for number, record in enumerate(records, 1):
        if not record.id and record.columns is None:
            record.id = f"seq{number}"
    return records


def read_sequences(source: Source) -> list[Record]:
    """The records that have a sequence, with one for each id."""
    records = read_records(source)
    if not records:
        raise RnagenError(f"{name_of(source)} is empty")
    if not any(record.sequence for record in records):
        raise RnagenError(
            f"{name_of(source)} holds structures but no sequence; to leave them out, use --exclude"
        )
    for record in records:
        if record.sequence is None:
            raise RnagenError(f"{record.place}: this record has no sequence")
    return with_unique_ids(records)


def with_unique_ids(records: list[Record]) -> list[Record]:
    """A file of structures may repeat an id with its sequence. Any other repeat is an error."""
    first: dict[str, Record] = {}
    for number, record in enumerate(records, 1):
        record.id = record.id or f"seq{number}"
        earlier = first.setdefault(record.id, record)
        if earlier is not record and not (record.structures and earlier.sequence == record.sequence):
            raise RnagenError(
                f"{record.place}: duplicate id {excerpt(record.id)}, first used at {earlier.place}"
            )
    return list(first.values())


def read_words(source: Source, as_word: Callable[[str], str], spelled: Callable[[str], str]) -> list[Record]:
    """The words of a grammar that is not dot-bracket: one on each line, or in rnagen's own formats.

    `as_word` raises RnagenError unless a text is made of terminals; such a line is never a comment.
    `spelled` gives what to keep of a word, and may raise too.
    """
    lines = read_lines(source)
    if (header := find_header(lines, ["structure"])) and len(header.names) > 1:
        return read_structure_table(lines, source, header, spelled)
    record = Record("words", source, 1)
    for number, text in enumerate(lines, 1):
        if numbers := _SAMPLE_NUMBERS.search(text[-200:]):
            text = text[: -len(numbers[0])]
        elif not text.strip():
            continue
        try:
            record.structures.append(as_word(text))
        except RnagenError:
            if not text.lstrip().startswith((">", "#")):
                with located(place_of(source, number)):
                    record.structures.append(spelled(text))
    return [record] if record.structures else []
