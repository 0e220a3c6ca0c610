"""Whole commands: memory, start-up, threads and long sequences."""

import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.timing import RNAGEN, TRNA, Usage, heading, medians, random_rna, row, usage

PEER = """
import sys, RNA
from benchmarks.timing import folded_by_vienna
compound = folded_by_vienna(sys.argv[1])
compound.pbacktrack(int(sys.argv[2]), lambda *_: None, None, RNA.PBACKTRACK_NON_REDUNDANT)
"""


def sample(*arguments: object) -> Usage:
    return usage(RNAGEN, "sample", "--seed", 1, *arguments)


def quietly(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def start_up(folder: Path) -> None:
    heading("Start-up", "Command", "Time", "Beside", "Time", "Ratio")
    cold = usage(RNAGEN, "sample", "-s", TRNA, env=os.environ | {"NUMBA_CACHE_DIR": str(folder)})
    row("first `sample`, which compiles", f"{cold.seconds:.0f} s", "", "", "")
    sample("-s", TRNA)
    for arguments, code in ((["--help"], "pass"), (["sample", "-s", TRNA], "import numba")):
        ours, python = medians(
            partial(quietly, RNAGEN, *arguments), partial(quietly, sys.executable, "-c", code), repeats=11
        )
        row(
            f"`{arguments[0]}`",
            f"{ours:.3f} s",
            f"`python -c '{code}'`",
            f"{python:.3f} s",
            f"{ours / python:.1f}×",
        )
    ours, peer = medians(partial(sample, "-s", TRNA), partial(usage, sys.executable, "-c", PEER, TRNA, 10))
    row(
        "`sample`, 10 structures",
        f"{ours:.2f} s",
        "ViennaRNA from Python",
        f"{peer:.2f} s",
        f"{ours / peer:.1f}×",
    )


def memory() -> None:
    heading("Memory for each further structure", "Length", "k", "ViennaRNA", "rnagen", "Ratio")
    for length, few, many in ((200, 100_000, 1_000_000), (1000, 50_000, 250_000)):
        runs = (
            partial(usage, sys.executable, "-c", PEER, random_rna(length)),
            partial(sample, "-s", random_rna(length), "-k"),
        )
        peer, ours = ((run(many).megabytes - run(few).megabytes) * 1e6 / (many - few) for run in runs)
        row(f"{length:,}", f"{few:,} to {many:,}", f"{peer:,.0f} B", f"{ours:,.0f} B", f"1/{peer / ours:.0f}")

    heading("Many structures of a 200-mer", "k", "Time for each draw", "Peak memory")
    idle = statistics.median(sample("-s", random_rna(200)).seconds for _ in range(3))
    for count in (1_000_000, 10_000_000):
        used = sorted(sample("-s", random_rna(200), "-k", count) for _ in range(3))[1]
        row(f"{count:,}", f"{(used.seconds - idle) / count * 1e6:.1f} µs", f"{used.megabytes:,.0f} MB")


def side_by_side(run: Callable[[Path], Usage], paths: list[Path]) -> list[Usage]:
    with ThreadPoolExecutor(len(paths)) as pool:
        return list(pool.map(run, paths))


def threads(folder: Path) -> None:
    heading("Threads", "Records", "-j 1", "-j 2", "Gain", "Gain from two processes")
    whole, *halves = (folder / f"{name}.fa" for name in ("whole", "even", "odd"))
    for size, length, count in ((100, 1000, 10_000), (200, 300, 10_000), (2000, 100, 1000)):
        records = [f">r{at}\n{random_rna(length, at)}\n" for at in range(size)]
        for path, some in zip((whole, *halves), (records, records[::2], records[1::2]), strict=True):
            path.write_text("".join(some))
        run = partial(sample, "-k", count)
        one, two, apart = medians(
            partial(run, whole), partial(run, whole, "-j", 2), partial(side_by_side, run, halves)
        )
        name = f"{size:,} of {length:,} nt, k = {count:,}"
        row(name, f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}×", f"{one / apart:.2f}×")


def long_sequences(folder: Path) -> None:
    heading("Long sequences, k = 100", "Length", "--maxBPspan", "Time", "Peak memory")
    for length, span in ((10_000, None), (30_000, 200), (300_000, 200)):
        (path := folder / "long.fa").write_text(f">long\n{random_rna(length)}\n")
        used = sample(path, "-k", 100, *["--maxBPspan", span] * bool(span))
        row(f"{length:,}", span or "none", f"{used.seconds:.1f} s", f"{used.megabytes:,.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        start_up(Path(scratch))
        threads(Path(scratch))
        long_sequences(Path(scratch))
        memory()
