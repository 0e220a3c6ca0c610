"""A grammar made concrete: a length or a sequence, and a number for every weight and energy."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import gmpy2
import numpy as np
from numpy.typing import NDArray

from rnagen.errors import located
from rnagen.grammar.energy import MICRO, Energy
from rnagen.grammar.graph import PRODUCT
from rnagen.grammar.loading import Grammar
from rnagen.grammar.normal import Edge, Node
from rnagen.lazy import lazy
from rnagen.rna.conditions import Conditions
from rnagen.rna.pairing import Pairing

if TYPE_CHECKING:
    from rnagen.grammar.pricing import Prices


class Factor(NamedTuple):
    weight: Fraction
    """The Boltzmann factor of the energy included, rounded to 53 bits."""
    energy: int


def log_of(value: Fraction | int) -> float:
    """Of a positive number of any size."""
    return float(gmpy2.log(gmpy2.mpfr(gmpy2.mpq(value.numerator, value.denominator), 64)))


@dataclass(frozen=True)
class Weighted:
    grammar: Grammar
    length: int
    pairing: Pairing | None
    conditions: Conditions

    @property
    def nodes(self) -> list[Node]:
        return self.grammar.form.nodes

    @lazy
    def prices(self) -> "Prices | None":
        if not self.grammar.has_energies:
            return None
        from rnagen.grammar.pricing import Prices

        return Prices(self.conditions)

    def boltzmann(self, energy: int) -> Fraction:
        if not (energy and self.prices):
            return Fraction(1)
        return Fraction(
            *map(int, gmpy2.exp(gmpy2.mpfr(-energy / MICRO / self.prices.rt, 53)).as_integer_ratio())
        )

    def _factor(self, edge: Edge, pair: Energy | None) -> Factor:
        if not (self.prices and (edge.energy or pair)):
            return Factor(edge.weight, 0)
        with located(self.grammar.name):
            energy = self.prices.constant(edge.energy)
            if pair and self.pairing is None:
                energy += self.prices.of_mean_pair(pair)
        return Factor(edge.weight * self.boltzmann(energy), energy)

    @lazy
    def root(self) -> Factor:
        return self._factor(self.grammar.form.root, None)

    @lazy
    def factors(self) -> list[list[Factor]]:
        """For each node: one for each side of a union, one for a product."""
        return [
            [
                self._factor(edge, node.pair)
                for edge in (node.edges[:1] if node.kind == PRODUCT else node.edges)
            ]
            for node in self.nodes
        ]

    @lazy
    def pair_energies(self) -> dict[int, NDArray[np.int64]]:
        """On a sequence, for the products whose energy depends on their bases: as `Prices.of_pair`."""
        if self.pairing is None or self.prices is None:
            return {}
        with located(self.grammar.name):
            return {at: self.prices.of_pair(node.pair) for at, node in enumerate(self.nodes) if node.pair}

    @lazy
    def longest(self) -> list[int]:
        limited = self.pairing is not None and self.pairing.span < self.length
        return self.grammar.form.longest(self.pairing.span if self.pairing and limited else None)

    @lazy
    def band(self) -> int:
        """The longest span that a node needs, apart from those that run to the end of the sequence.

        Under a span limit it is small, if the grammar takes the exterior loop apart from the left.
        """
        outer = [self.nodes[at] for at in self.grammar.form.outermost()]
        firsts = [
            self.longest[node.edges[0].node] for node in outer if node.kind == PRODUCT and node.pair is None
        ]
        return min(self.length, max([self.pairing.span if self.pairing else self.length, *firsts]))
