"""rnagen summarize"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rnagen.cli import options
from rnagen.errors import RnagenError

if TYPE_CHECKING:
    from rnagen.analysis.tables import Rows
    from rnagen.io.records import Record
    from rnagen.jobs.spec import Job


@click.command("summarize")
@click.argument("file")
@click.option(
    "-o", "--output", metavar="DIR", default="results", show_default=True, help="Where the tables go."
)
@options.input_option
@options.exclusion_options
@click.option("--with-replacement", is_flag=True, help="The sample is a classic one.")
@options.ensemble_options
@options.batch_option
def command(file: str, output: str, batch: str | None, **chosen: Any) -> None:
    """Estimate each ensemble from the sample in FILE, as tables with standard errors.

    Give the options and exclusions that the sample was drawn with. A tsv sample has no sequences, so give
    those with -s or -i.
    """
    from rnagen.analysis.tables import as_frame, as_tsv
    from rnagen.cli.running import in_order
    from rnagen.io.output import make_folder, write_text
    from rnagen.io.result_files import PROVENANCE, STRUCTURES, TABLES
    from rnagen.jobs.batch import read_sampled

    folder, samples = Path(output), read_sampled(batch, file) if batch else _samples(file, **chosen)
    make_folder(folder / STRUCTURES)
    shares = list(in_order(partial(_rows, folder), [(job.spec.id, (job, record)) for job, record in samples]))
    for table in TABLES:
        write_text(folder / f"{table}.tsv", as_tsv(as_frame([rows[table] for rows in shares])))
    if not batch:
        from rnagen.study.provenance import provenance
        from rnagen.study.workbook import write_workbook

        given = {
            name: value
            for name, value in chosen.items()
            if value is not None and value is not False and value != ()
        }
        paths = [file, *chosen["exclude"], *(value for value in given.values() if isinstance(value, str))]
        write_text(folder / PROVENANCE, provenance(given | {"sample": file}, paths))
        write_workbook(folder)


def _samples(
    file: str,
    source: str | None,
    exclude: tuple[str, ...],
    repair: bool,
    with_replacement: bool,
    **chosen: Any,
) -> list[tuple["Job", "Record"]]:
    from rnagen.cli.inputs import Inputs, shared_out
    from rnagen.jobs.spec import Job, Method

    inputs, method = Inputs(source, chosen), Method(with_replacement=with_replacement)
    specs, records = zip(*inputs.with_structures(file), strict=True)
    seen: set[str] = set()
    for spec, record in zip(specs, records, strict=True):
        if spec.sequence is None:
            raise RnagenError(f"{record.place}: these structures have no sequence; give -s or -i")
        if spec.id in seen:
            raise RnagenError(f"{record.place}: a second sample of {spec.id}; summarize one for each id")
        seen.add(spec.id)
    excluded = shared_out({path: inputs.read_known(path) for path in exclude}, specs)
    return [
        (Job(s, known, repair, method=method), r)
        for s, known, r in zip(specs, excluded, records, strict=True)
    ]


def _rows(folder: Path, sample: tuple["Job", "Record"]) -> Iterator["Rows"]:
    """Also saves the sample under a name that its id finds."""
    from rnagen.analysis.observed import Observed
    from rnagen.analysis.tables import rows_of
    from rnagen.io.output import write_text
    from rnagen.io.result_files import structure_file
    from rnagen.io.structure_table import table_header, table_rows

    job, record = sample
    rows, kept = rows_of(Observed.of(job, record)), record.kept_columns()
    write_text(
        folder / structure_file(job.spec.id),
        "\t".join(table_header(kept)) + "\n" + table_rows(job.spec.id, record, kept),
    )
    yield rows
