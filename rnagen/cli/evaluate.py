"""rnagen evaluate"""

import logging
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from rnagen.cli import options
from rnagen.errors import RnagenError

if TYPE_CHECKING:
    from rnagen.io.records import Record
    from rnagen.jobs.spec import Spec


@click.command("evaluate")
@click.argument("file", default="-")
@click.option(
    "--audit", is_flag=True, help="Fail if an energy in FILE is not ViennaRNA's, within 0.01 kcal/mol."
)
@options.input_option
@options.output_option
@options.ensemble_options
@options.batch_option
def command(
    file: str, audit: bool, source: str | None, output: str | None, batch: str | None, **chosen: Any
) -> None:
    """Add ViennaRNA's energy, the loops and the abstract shape to each structure in FILE, as TSV.

    FILE is a sample or any file of structures, by default standard input. A tsv sample has no sequences,
    so give those with -s or -i. Give the conditions that the sample was drawn under.
    """
    from rnagen.analysis.evaluation import COLUMNS
    from rnagen.cli.inputs import Inputs
    from rnagen.cli.running import write_in_order
    from rnagen.io.structure_table import table_header
    from rnagen.jobs.batch import read_sampled

    pairs = (
        [(job.spec, r) for job, r in read_sampled(batch, file)]
        if batch
        else Inputs(source, chosen).with_structures(file)
    )
    if not batch and not pairs[0][0].is_dot_bracket:
        raise RnagenError(f"the words of {pairs[0][0].grammar_name} are not dot-bracket structures")
    if not batch and any(spec.sequence is None for spec, _ in pairs):
        if audit:
            raise RnagenError("--audit needs the sequences; give -s or -i")
        logging.getLogger("rnagen").warning("without a sequence there is no turner_energy; give -s or -i")
    kept = pairs[0][1].kept_columns(replaced=COLUMNS)
    items = [(spec.id, (spec, record)) for spec, record in pairs]
    write_in_order(partial(_rows, audit, kept), items, output, table_header(kept + COLUMNS))


def _rows(audited: bool, kept: tuple[str, ...], item: tuple["Spec", "Record"]) -> Iterator[bytes]:
    """`kept` are the columns of the input to pass on."""
    import numpy as np

    from rnagen.analysis.evaluation import audit, evaluate
    from rnagen.io import numbers
    from rnagen.io.structure_table import table_rows

    spec, record = item
    if set(map(len, record.structures)) - {spec.length}:
        raise RnagenError(f"{record.place}: this record has a structure whose length is not {spec.length}")
    energies, *counts, shapes = evaluate(record.structures, spec.sequence, spec.conditions).values()
    if audited and spec.grammar is None:
        audit(record.structures, np.array(record.numbers("energy")), energies)
    spelled = {energy: numbers.energy(energy) for energy in np.unique(energies).tolist()}
    digits = np.array([str(count) for count in range(spec.length + 1)], object)
    more = [
        [spelled.get(energy, "") for energy in energies.tolist()],
        *digits[np.array(counts)].tolist(),
        shapes.tolist(),
    ]
    yield table_rows(record.id if record.sequence else spec.id, record, kept, more).encode()
