"""From a sequence to k distinct strings in a warm process, beside ViennaRNA's non-redundant sampler."""

import os
import platform
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
import RNA

import rnagen
from benchmarks.timing import TRNA, folded_by_vienna, heading, medians, one_core, random_rna, row

CASES = [
    (TRNA, 100_000, 5),
    (random_rna(200), 100_000, 10),
    (random_rna(1000), 20_000, 12),
    (random_rna(3000), 5000, 25),
]


def vienna(sequence: str, count: int) -> object:
    return folded_by_vienna(sequence).pbacktrack(count, RNA.PBACKTRACK_NON_REDUNDANT)


def own(sequence: str, count: int) -> list[str]:
    structures = rnagen.Ensemble(sequence).sample(count).structures
    assert len(structures) == count
    return structures


def inside(sequence: str) -> float:
    return rnagen.Ensemble(sequence).log_weight


def multiply_adds(sequence: str) -> tuple[float, float]:
    """In the cubic term: for the pairs that can form, which rnagen does, and for all, as a dense product."""
    bases, length = np.array(list(sequence)), len(sequence)
    can_pair = np.isin(np.char.add(bases[:, None], bases), ["AU", "UA", "CG", "GC", "GU", "UG"])
    return float((np.triu(can_pair, 4) * (length - np.arange(length))).sum()), length**3 / 6


def main() -> None:
    print(f"rnagen {rnagen.__version__}, ViennaRNA {RNA.__version__}, Python {platform.python_version()}")
    own(TRNA, 10)
    heading("Sampling", "Length", "k", "ViennaRNA", "rnagen", "Ratio", "Target")
    for sequence, count, target in CASES:
        repeats = 3 if len(sequence) > 2000 else 7
        peer, ours = medians(partial(vienna, sequence, count), partial(own, sequence, count), repeats=repeats)
        row(
            f"{len(sequence):,}",
            f"{count:,}",
            f"{peer:.2f} s",
            f"{ours:.3f} s",
            f"{peer / ours:.1f}×",
            f"{target}×",
        )

    heading(
        "Inside weights", "Length", "Time", "Matrix product", "Share of its rate", "Share, counted as dense"
    )
    matrix = np.random.default_rng(0).random((1500, 1500))
    for sequence in map(random_rna, (1000, 3000, 6000)):
        product, ours = medians(lambda: matrix @ matrix, partial(inside, sequence), repeats=3)
        rate = len(matrix) ** 3 / product
        shares = [f"{work / ours / rate:.0%}" for work in multiply_adds(sequence)]
        row(f"{len(sequence):,}", f"{ours:.2f} s", f"{rate / 1e9:.0f} G multiply-adds/s", *shares)


if __name__ == "__main__":
    with one_core():
        main()
