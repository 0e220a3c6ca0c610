"""The values of a grammar's energy terms under given conditions, in millionths of a kcal/mol."""

import math

import numpy as np
from numpy.typing import NDArray

from rnagen.errors import RnagenError
from rnagen.grammar.energy import MICRO, Energy, Term
from rnagen.rna.conditions import Conditions
from rnagen.rna.pairing import pair_types
from rnagen.rna.parameters import FORBIDDEN, GENERIC, parameters_for
from rnagen.rna.vienna import EnergySettings

_STEEPEST = 20_000
"""In units of RT: the most that one rule's energy may be."""


class Prices:
    def __init__(self, conditions: Conditions) -> None:
        self._parameters = parameters_for(EnergySettings.of(conditions))
        self.rt = self._parameters.rt

    def constant(self, energy: Energy) -> int:
        return int(self._rounded(sum(value * self._constant(term) for term, value in energy.items())))

    def of_pair(self, energy: Energy) -> NDArray[np.int64]:
        """For a pair (i, j), by the bases at i, j, i + 1 and j - 1."""
        table = np.zeros((5, 5, 5, 5))
        for term, value in energy.items():
            table += value * self._of_pair(term.name)
        return self._rounded(table)

    def of_mean_pair(self, energy: Energy) -> int:
        """Averaged over the six pairs, and over the six that can stack on them or the sixteen mismatches."""
        pairs, bases = pair_types(no_gu=False) > 0, np.arange(5) > 0
        mean = 0.0
        for term, value in energy.items():
            inner = pairs if term.name == "stack" else np.outer(bases, bases)
            mean += value * self._of_pair(term.name)[pairs][:, inner].mean()
        return int(self._rounded(mean))

    def _rounded(self, hundredths: float | NDArray[np.float64]) -> NDArray[np.int64]:
        if np.abs(hundredths).max() > 100 * min(self.rt * _STEEPEST, FORBIDDEN / 200):
            raise RnagenError(f"a rule's energy is infinite, or beyond {_STEEPEST:,} RT at this temperature")
        return np.rint(np.multiply(hundredths, MICRO // 100)).astype(np.int64)

    def _constant(self, term: Term) -> float:
        source = self._parameters.source
        if term.size is None:
            multiloop = {"closing": source.MLclosing, "branch": source.MLintern[1], "unpaired": source.MLbase}
            return float(multiloop[term.name.removeprefix("multi_")] if term.name else 100)
        by_loop = {"hairpin": source.hairpin, "bulge": source.bulge, "interior": source.internal_loop}
        sizes = by_loop[term.name]
        tabulated = min(term.size, len(sizes) - 1)
        return float(sizes[tabulated] + int(source.lxc * math.log(term.size / tabulated)))

    def _of_pair(self, name: str) -> NDArray[np.float64]:
        """The tabulated mismatches leave their common part to the size of the loop. It is put back here."""
        parameters, types = self._parameters, pair_types(no_gu=False)
        loops = parameters.loops[0]
        if name == "stack":
            table = loops["stack"][types[:, :, None, None], types.T]
        elif name == "terminal":
            table = loops["terminal"][types][:, :, None, None]
        elif name == "hairpin_mismatch":
            table = loops[name][types] + parameters.hairpin_sizes([5])[0] - parameters.source.hairpin[5]
        else:
            table = (
                loops["mismatch"][GENERIC][types]
                + (loops["size"][3, 3] - parameters.source.internal_loop[6]) / 2
            )
        return np.broadcast_to(table * (types > 0)[:, :, None, None], (5, 5, 5, 5)).astype(np.float64)
