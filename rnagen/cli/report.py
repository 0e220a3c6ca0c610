"""rnagen report"""

from pathlib import Path

import click


@click.command("report")
@click.argument("folder", metavar="[DIR]", default="results")
@click.option("-o", "--output", metavar="FILE", help="[default: DIR/report.html]")
def command(folder: str, output: str | None) -> None:
    """Turn the tables that rnagen summarize wrote to DIR into one HTML page, which works offline."""
    from rnagen.study.report import write_report

    write_report(Path(folder), output or str(Path(folder, "report.html")))
