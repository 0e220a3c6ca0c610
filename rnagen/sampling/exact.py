"""Algorithm A of the paper, on exact integers. No floating point takes part in any decision."""

import math
import random
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Generic, Protocol, TypeVar

import gmpy2
from gmpy2 import mpz

from rnagen.sampling.base import Derivations, Draws
from rnagen.sampling.prefix_tree import PrefixTree

Item = TypeVar("Item")


class IntegerModel(Protocol[Item]):
    """An item is a non-terminal with its length, N_m in the paper."""

    root: Item

    def weight(self, item: Item) -> mpz: ...

    def alternatives(self, item: Item) -> Iterable[tuple[int, mpz]]:
        """The key and weight of each atomic derivation, in boustrophedon order."""

    def factor(self, item: Item, key: int) -> mpz:
        """What a derivation weighs beside its items."""

    def children(self, item: Item, key: int) -> Sequence[Item]: ...

    def spell(self, steps: Sequence[tuple[Item, int]]) -> tuple[str, float]:
        """The word of a parse walk, and its energy."""


def _log_ratio(part: mpz, whole: mpz) -> float:
    """For reports only."""
    return float(gmpy2.log(gmpy2.mpfr(part) / gmpy2.mpfr(whole))) if part else -math.inf


class ExactSampler(Generic[Item]):
    """Draws from a model that has at least one word, leaving out the `excluded` derivations."""

    def __init__(
        self,
        model: IntegerModel[Item],
        seed: int,
        excluded: Iterable[Derivations] = (),
        *,
        distinct: bool = True,
    ) -> None:
        self._model, self._distinct, self._random = model, distinct, random.Random(seed)
        self._total, self._forbidden = model.weight(model.root), PrefixTree()
        for keys, bounds in excluded:
            for first, stop in pairwise(bounds):
                walk = keys[first:stop].tolist()
                self._forbidden.add(walk, self._weight_of(walk))

    @property
    def log_remaining(self) -> float:
        return _log_ratio(self._total - self._forbidden.weight, self._total)

    def _weight_of(self, keys: Sequence[int]) -> mpz:
        immature, weight = [self._model.root], mpz(1)
        for key in keys:
            item = immature.pop()
            weight *= self._model.factor(item, key)
            immature += reversed(self._model.children(item, key))
        return weight

    def _walk(self) -> tuple[list[tuple[Item, int]], mpz]:
        """Draw a parse walk that is not forbidden. Also returns the weight of its word.

        `point` is uniform among the weight that is available from the immature word. Once a derivation
        is chosen, what is left of it is uniform within that derivation's share, so it serves again.
        """
        model, steps = self._model, list[tuple[Item, int]]()
        immature, weight = [model.root], self._total  # its non-terminals, the leftmost last
        point = mpz(self._random.randrange(int(self._total - self._forbidden.weight)))
        contributions, nothing = self._forbidden.contributions(steps), dict[int, mpz]()
        while immature:
            item, forbidden = immature.pop(), next(contributions, nothing)
            context = gmpy2.divexact(weight, model.weight(item))
            for key, own in model.alternatives(item):
                weight = context * own  # of the immature word after this derivation
                available = weight - forbidden[key] if key in forbidden else weight
                if point < available:
                    break
                point -= available
            steps.append((item, key))
            immature += reversed(model.children(item, key))
        return steps, weight

    def draw(self, count: int, coverage: float | None = None) -> Draws:
        share = Fraction(1) if coverage is None else Fraction(str(coverage))
        rows: list[tuple[str, float, float, float]] = []
        while (
            len(rows) < count and self._forbidden.weight * share.denominator < self._total * share.numerator
        ):
            steps, weight = self._walk()
            if self._distinct:
                self._forbidden.add([key for _, key in steps], weight)
            rows.append((*self._model.spell(steps), _log_ratio(weight, self._total), self.log_remaining))
        return Draws.of_rows(rows)
