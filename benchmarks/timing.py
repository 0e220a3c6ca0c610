"""What the benchmarks share."""

import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import RNA

TRNA = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"
RNAGEN = Path(sys.executable).with_name("rnagen")


def random_rna(length: int, number: int = 0) -> str:
    return "".join(random.Random(1000 * number + length).choices("ACGU", k=length))


@contextmanager
def one_core() -> Iterator[None]:
    """For this process and its children, where the system can do that."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def seconds(work: Callable[[], object]) -> float:
    """Without the time that it takes to free the result."""
    start = time.perf_counter()
    result = work()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def medians(*rivals: Callable[[], object], repeats: int = 5) -> list[float]:
    """The rivals take turns, so that a busy moment hits them alike."""
    rounds = [[seconds(rival) for rival in rivals] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""


def usage(*command: object, **settings: Any) -> Usage:
    """A small process starts the command, since Linux passes the parent's peak memory on to its child."""
    meter = (
        "import resource, subprocess as s, sys, time; t = time.perf_counter()\n"
        "s.run(sys.argv[1:], check=True, stdout=s.DEVNULL, stderr=s.DEVNULL)\n"
        "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6)"
    )
    printed = subprocess.check_output([sys.executable, "-c", meter, *map(str, command)], **settings)
    return Usage(*map(float, printed.split()))


def folded_by_vienna(sequence: str, pair_probabilities: bool = False) -> Any:
    """mfe, rescale and pf: all that ViennaRNA needs before it can draw."""
    compound = RNA.fold_compound(
        sequence, RNA.md(uniq_ML=1, compute_bpp=int(pair_probabilities), pf_smooth=0)
    )
    compound.exp_params_rescale(compound.mfe()[1])
    compound.pf()
    return compound


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
