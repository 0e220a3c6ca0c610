"""Merges the batches' tables into a study's, in input order and in constant memory."""

import json
import shutil
from itertools import groupby
from pathlib import Path

from rnagen.io.delimited import field
from rnagen.io.output import write_text, writing
from rnagen.io.result_files import PROVENANCE, STRUCTURES, TABLES, structure_file
from rnagen.study.workbook import write_workbook


def _spans(table: Path) -> tuple[bytes, dict[bytes, tuple[int, int]]]:
    """The header, and where each id's rows start and how many bytes they take."""
    spans = {}
    with table.open("rb") as stream:
        at = len(header := stream.readline())
        for name, lines in groupby(stream, lambda line: line[: line.index(b"\t")]):
            spans[name] = at, sum(map(len, lines))
            at += spans[name][1]
    return header, spans


def gather(plan_file: Path, folder: Path) -> None:
    plan = json.loads(plan_file.read_bytes())
    rows = [(name, plan_file.parent / batch / "tables") for name, batch in plan["rows"]]
    for table in (f"{name}.tsv" for name in TABLES):
        indexed = {source: _spans(source / table) for source in {source for _, source in rows}}
        with writing(folder / table) as merged:
            merged.write(indexed[rows[0][1]][0])
            for name, source in rows:
                if span := indexed[source][1].get(field(name).encode()):
                    with (source / table).open("rb") as stream:
                        stream.seek(span[0])
                        merged.write(stream.read(span[1]))
    (folder / STRUCTURES).mkdir(exist_ok=True)
    for name, source in rows:
        original, copy = (place / structure_file(name) for place in (source, folder))
        copy.unlink(missing_ok=True)
        try:
            copy.hardlink_to(original)
        except OSError:
            shutil.copyfile(original, copy)
    write_workbook(folder)
    write_text(folder / PROVENANCE, plan["provenance"])
