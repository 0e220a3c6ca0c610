"""The tables of a study, by pandas. docs/workflow.md describes their columns."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rnagen.analysis import estimates
from rnagen.analysis.figures import packed_figures
from rnagen.analysis.observed import Observed
from rnagen.io import numbers
from rnagen.io.result_files import structure_file

FAINTEST_PAIR = 1e-3
MOST_SHAPES = 100

Rows = dict[str, dict[str, Any]]
"""One ensemble's share of each table: by table, then by column."""


def _classic_draws(log: float) -> int | str:
    """As text where it may be beyond a double."""
    if math.isnan(log):
        return ""
    return round(math.exp(log)) if log < 30 else numbers.from_log(log)


def _summary(
    observed: Observed, novelty: estimates.Novelty, shape: tuple[str, float, float]
) -> dict[str, Any]:
    spec, drawn, estimator = observed.spec, observed.drawn, observed.estimator
    features = np.column_stack([observed.energy, observed.turner_energy, novelty.distance])
    (energy, turner, distance), (energy_error, turner_error, distance_error) = estimator.mean(features)
    return {
        "length": spec.length,
        "count": drawn,
        "coverage": observed.coverage[-1],
        "ensemble_energy": observed.ensemble_energy,
        "min_energy": np.fmin.reduce(observed.energy[:drawn], initial=math.nan),
        "mean_energy": energy,
        "mean_energy_se": energy_error if math.isfinite(energy) else math.nan,
        "classic_draws": _classic_draws(estimator.log_classic_draws),
        "excluded": len(observed.structures) - drawn,
        "excluded_probability": observed.coverage[0],
        "outside": len(observed.outside),
        "distance_to_known": distance,
        "distance_to_known_se": distance_error if math.isfinite(distance) else math.nan,
        "shape": shape[0],
        "shape_probability": shape[1],
        "grammar": spec.grammar_name,
        "min_turner_energy": np.fmin.reduce(observed.turner_energy[:drawn], initial=math.nan),
        "mean_turner_energy": turner,
        "mean_turner_energy_se": turner_error if math.isfinite(turner) else math.nan,
        "file": structure_file(spec.id),
    }


def _known(observed: Observed) -> dict[str, Any]:
    members, outside = slice(observed.drawn, None), observed.outside
    count = len(observed.structures) - observed.drawn
    return {
        "structure": np.array([*observed.structures[members], *outside], object),
        "member": ["true"] * count + ["false"] * len(outside),
        "probability": np.append(np.exp(observed.log_probability[members]), np.zeros(len(outside))),
        "energy": np.append(observed.energy[members], np.full(len(outside), math.nan)),
        "reason": [""] * count + [str(why) for why in outside.values()],
    }


def rows_of(observed: Observed) -> Rows:
    pairs, novelty = estimates.pair_estimates(observed), estimates.novelty(observed)
    shapes, is_kept = estimates.shape_estimates(observed)[:MOST_SHAPES], pairs.probability >= FAINTEST_PAIR
    tables: Rows = {
        "summary": {name: [value] for name, value in _summary(observed, novelty, shapes[0]).items()},
        "positions": {
            "position": np.arange(observed.spec.length) + 1,
            "base": list(observed.spec.sequence or ""),
            "unpaired": pairs.unpaired,
            "unpaired_se": pairs.unpaired_error,
        },
        "pairs": {
            "i": pairs.i[is_kept] + 1,
            "j": pairs.j[is_kept] + 1,
            "probability": pairs.probability[is_kept],
            "probability_se": pairs.error[is_kept],
        },
        "shapes": dict(
            zip(("shape", "probability", "probability_se"), zip(*shapes, strict=True), strict=True)
        ),
        "known": _known(observed),
        "figures": {"figures": [packed_figures(observed, pairs, novelty)]},
    }
    return {
        name: {"id": [observed.spec.id] * len(next(iter(table.values()))), **table}
        for name, table in tables.items()
    }


def as_frame(shares: Sequence[dict[str, Any]]) -> pd.DataFrame:
    def joined(column: str) -> Any:
        parts = [share[column] for share in shares]
        return (
            np.concatenate(parts)
            if isinstance(parts[0], np.ndarray)
            else [value for part in parts for value in part]
        )

    return pd.DataFrame({column: joined(column) for column in shares[0]})


def as_tsv(frame: pd.DataFrame) -> str:
    """Errors get three digits and other numbers ten."""
    cells = {
        name: [
            "" if value != value else format(value, ".3g" if str(name).endswith("_se") else ".10g")
            for value in column.tolist()
        ]
        for name, column in frame.items()
        if column.dtype.kind == "f"
    }
    return (
        frame.astype(object)
        .assign(**{str(name): np.array(some, object) for name, some in cells.items()})
        .to_csv(sep="\t", index=False, lineterminator="\n")
    )
