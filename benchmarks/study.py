"""The whole workflow on many 100-mers at k = 1,000, beside a plain loop over ViennaRNA on the same cores."""

import multiprocessing
import os
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import RNA

from benchmarks.timing import RNAGEN, folded_by_vienna, heading, random_rna, row, seconds, usage

COUNT = 1000
CORES = os.cpu_count() or 1


def sampled(sequence: str) -> tuple[Any, list[str]]:
    compound = folded_by_vienna(sequence)
    return compound, compound.pbacktrack(COUNT, RNA.PBACKTRACK_NON_REDUNDANT)


def evaluated(compound: Any, structures: list[str]) -> str:
    return "".join(f"{structure}\t{compound.eval_structure(structure):.2f}\n" for structure in structures)


def sampled_and_evaluated(sequence: str) -> str:
    return evaluated(*sampled(sequence))


def plain_loop(sequences: list[str], output: Path) -> None:
    with multiprocessing.Pool(CORES) as pool, output.open("w") as stream:
        stream.writelines(pool.imap(sampled_and_evaluated, sequences, 20))


def written(size: int, folder: Path) -> list[str]:
    sequences = [random_rna(100, number) for number in range(size)]
    (folder / "in.fa").write_text("".join(f">r{at}\n{sequence}\n" for at, sequence in enumerate(sequences)))
    return sequences


def steps(folder: Path) -> None:
    """About one batch, start-up included."""
    heading("Where the time goes, for each sequence on one core", "Step", "rnagen", "Plain loop")
    sequences, samples = written(500, folder), list[tuple[Any, list[str]]]()

    def each(time: float) -> str:
        return f"{1000 * time / len(sequences):.1f} ms"

    def ours(command: str) -> str:
        return each(usage(RNAGEN, *command.split(), cwd=folder).seconds)

    row(
        "sample",
        ours(f"sample in.fa -k {COUNT} -o a.tsv"),
        each(seconds(lambda: samples.extend(map(sampled, sequences)))),
    )
    row(
        "evaluate",
        ours("evaluate a.tsv -i in.fa --audit -o b.tsv"),
        each(seconds(lambda: [evaluated(*some) for some in samples])),
    )
    row("summarize", ours("summarize b.tsv -i in.fa"), "")
    row("report", ours("report results"), "")


def measure(size: int, folder: Path) -> tuple[object, ...]:
    usage(RNAGEN, "init", folder)
    sequences = written(size, folder)
    settings = ["sequences=in.fa", "exclude=", f"count={COUNT}"]
    ours = usage(RNAGEN.with_name("snakemake"), "--cores", CORES, "--config", *settings, cwd=folder)
    peer = seconds(partial(plain_loop, sequences, folder / "plain.tsv"))
    batches = len(list(folder.glob("results/batches/*/tables")))
    page = (folder / "results/report.html").stat().st_size
    times = f"{ours.seconds:.0f} s", f"{peer:.0f} s", f"{peer / ours.seconds:.2f}×"
    return f"{size:,}", batches, *times, f"{ours.megabytes:.0f} MB", f"{page / 1e6:.1f} MB"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(2, Path(scratch, "warm-up"))
        steps(Path(scratch))
    heading(
        f"A study on {CORES} cores",
        "Sequences",
        "Batches",
        "Workflow",
        "Plain loop",
        "Ratio",
        "Largest job",
        "Report",
    )
    for size in map(int, sys.argv[1:] or ["1000", "10000"]):
        with tempfile.TemporaryDirectory() as scratch:
            row(*measure(size, Path(scratch)))
