"""What a model gives the compiled sampler.

An item is a non-terminal with a length or a span, packed by the model into an integer that is not
negative. The three functions here are placeholders. Each model supplies its own with `implements`,
and Numba picks by the type of the first argument, a NamedTuple of the model's arrays.
"""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from rnagen.jit import inline, routine
from rnagen.sampling.base import Bytes, Floats, Records

NO_ITEM = -1
NO_LABEL = 0
NEWLINE = 10


class Alternatives(NamedTuple):
    """Room for the alternatives of one item."""

    weight: Floats
    key: NDArray[np.int32]

    @classmethod
    def with_room(cls, size: int) -> "Alternatives":
        return cls(np.empty(size), np.empty(size, np.int32))


class CompiledModel(Protocol):
    """A model whose inside weights are ready."""

    @property
    def tables(self) -> Any:
        """The first argument of the three functions below."""

    @property
    def root(self) -> int: ...

    @property
    def length(self) -> int: ...

    @property
    def most_alternatives(self) -> int: ...

    @property
    def most_bytes(self) -> int:
        """Of one word."""


def list_alternatives(tables: Any, item: int, found: Alternatives) -> tuple[int, bool]:
    """List the item's alternatives, with weights on any common scale and keys that are not negative.

    Returns their number, and whether the weights are logarithms. Those that weigh nothing are ignored.
    """
    raise NotImplementedError


def apply_alternative(tables: Any, item: int, key: int) -> tuple[int, int, int]:
    """The alternative's first and second item, or NO_ITEM, and a label for `spell`."""
    raise NotImplementedError


def spell(tables: Any, trail: Records, steps: int, log_probability: float, text: Bytes) -> tuple[int, float]:
    """Write the word whose derivation has the labels trail[:steps].label, among NO_LABELs.

    Returns its size in bytes and its energy. The byte after the word may be scribbled on.
    """
    raise NotImplementedError


@inline
def offer(found: Alternatives, count: int, key: int, weight: float) -> int:
    """Append an alternative, and return the new count."""
    found.weight[np.uintp(count)] = weight
    found.key[np.uintp(count)] = key
    return count + 1


@routine
def log_sum(logarithms: Floats, count: int) -> float:
    """The logarithm of the sum of the first `count` weights, given as logarithms."""
    top = -math.inf
    for index in range(count):
        top = max(top, logarithms[index])
    total = 0.0
    for index in range(count):
        if logarithms[index] > top - 50:  # lighter terms are lost to rounding
            total += math.exp(logarithms[index] - top)
    return top + math.log(total) if total > 0 else -math.inf
