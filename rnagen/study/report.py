"""One self-contained HTML page from a folder of results.

The page holds each RNA's figures as packed data, and draws them only when they come into view.
"""

import json
from pathlib import Path

import jinja2
from markupsafe import Markup

from rnagen.errors import RnagenError
from rnagen.io.output import writing
from rnagen.io.result_files import PROVENANCE
from rnagen.study.workbook import summary_rows

_PAGE = Path(__file__).parent / "page"
_CHUNKS_PER_WRITE = 1000


def write_report(folder: Path, output: str | None) -> None:
    for name in ("summary.tsv", "figures.tsv", PROVENANCE):
        if not (folder / name).is_file():
            raise RnagenError(
                f"{folder / name}: no such file; give the folder that rnagen summarize or the workflow wrote"
            )
    try:
        record = json.loads((folder / PROVENANCE).read_bytes())
        columns = list(next(summary_rows(folder)))
        rows = [list(row.values()) for row in summary_rows(folder)]
    except (ValueError, StopIteration, TypeError) as error:
        raise RnagenError(
            f"{folder}: summary.tsv or {PROVENANCE} is not as rnagen wrote it ({error})"
        ) from None
    template = jinja2.Environment(loader=jinja2.FileSystemLoader(_PAGE), autoescape=True).get_template(
        "report.html"
    )
    own = {
        name: Markup((_PAGE / name).read_text(encoding="utf-8"))
        for name in ("report.css", "plots.js", "report.js")
    }
    with (folder / "figures.tsv").open(encoding="utf-8") as lines, writing(output) as stream:
        next(lines, None)
        figures = (line.rstrip("\n").rpartition("\t")[2] for line in lines)
        page = template.stream(record=record, columns=columns, rows=rows, figures=figures, own=own)
        page.enable_buffering(_CHUNKS_PER_WRITE)
        page.dump(stream, "utf-8")
