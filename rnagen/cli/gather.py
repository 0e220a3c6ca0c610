"""rnagen gather, which only the workflow calls."""

from pathlib import Path

import click


@click.command("gather", hidden=True)
@click.argument("plan")
@click.argument("folder", metavar="DIR")
def command(plan: str, folder: str) -> None:
    """Merge the tables of the batches in PLAN into DIR."""
    from rnagen.study.gather import gather

    gather(Path(plan), Path(folder))
