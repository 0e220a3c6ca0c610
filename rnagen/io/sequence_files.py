"""Formats that hold only sequences: FASTA and GenBank through Biopython, and RNAstructure's .seq."""

import io
import re
import warnings

from rnagen.errors import RnagenError, excerpt, located
from rnagen.io.records import Record, checked_sequence, first_word
from rnagen.rna.alphabet import clean_sequence
from rnagen.text import Source, name_of, place_of


def _record(name: str, source: Source, line: int, sequence: str) -> Record:
    if not sequence:
        raise RnagenError(
            f"{place_of(source, line)}: {excerpt(name) if name else 'the record'} has no sequence"
        )
    return Record(name, source, line, sequence)


def read_fasta(lines: list[str], source: Source) -> list[Record]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    kept = ["" if text[:1] in "#;" else text for text in map(str.strip, lines)]
    headers = [at for at, text in enumerate(kept) if text.startswith(">")]
    parsed = SimpleFastaParser(io.StringIO("\n".join(kept[headers[0] :])))
    records = []
    for at, stop, (title, letters) in zip(headers, [*headers[1:], len(kept)], parsed, strict=True):
        try:
            sequence = clean_sequence(letters)
        except RnagenError:
            sequence = checked_sequence(list(enumerate(kept[at + 1 : stop], at + 2)), source)
        records.append(_record(next(iter(title.split()), ""), source, at + 1, sequence))
    return records


def read_genbank(lines: list[str], source: Source) -> list[Record]:
    from Bio import SeqIO

    starts = [number for number, text in enumerate(lines, 1) if text.startswith("LOCUS")]
    text = "".join(f"{line.rstrip()}\n" for line in lines[starts[0] - 1 :] if line.strip())
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")
            entries = [(entry.id, str(entry.seq)) for entry in SeqIO.parse(io.StringIO(text), "genbank")]
    except Exception as error:  # Biopython raises many kinds, AssertionError among them
        raise RnagenError(
            f"{name_of(source)}: cannot read it as GenBank ({excerpt(str(error), 160)})"
        ) from None
    cut = [
        str(c.message)
        for c in complaints
        if re.search("Premature end|Expected sequence length", str(c.message))
    ]
    if cut or len(entries) != len(starts):
        raise RnagenError(
            f"{name_of(source)}: the GenBank file is incomplete ({next(iter(cut), 'a record is lost')})"
        )
    records = []
    for line, (name, letters) in zip(starts, entries, strict=True):
        with located(place_of(source, line)):
            sequence = clean_sequence(letters)
        records.append(_record(name, source, line, sequence))
    return records


def read_seq(lines: list[str], source: Source) -> list[Record]:
    """Comment lines that start with `;`, a title, and a sequence that ends with `1`."""
    records = []
    block: list[tuple[int, str]] = []
    for number, text in enumerate(map(str.strip, lines), 1):
        if text and text[0] not in ";#":
            block.append((number, text))
            if text.endswith("1") and len(block) > 1:
                (line, title), *pieces = block
                sequence = checked_sequence([*pieces[:-1], (number, text[:-1])], source)
                records.append(_record(first_word(title), source, line, sequence))
                block = []
    if block:
        raise RnagenError(
            f"{place_of(source, block[-1][0])}: a .seq record needs a title, then a sequence that ends with 1"
        )
    return records
