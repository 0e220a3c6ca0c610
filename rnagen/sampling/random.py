"""SplitMix64. Its state is one integer, so a draw that must start again simply keeps the old one."""

import numpy as np

from rnagen.jit import inline


@inline
def scramble(value: np.uint64) -> np.uint64:
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inline
def uniform(state: np.uint64) -> tuple[float, np.uint64]:
    """A number in [0, 1), and the next state."""
    state += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(scramble(state) >> np.uint64(11))) * 2.0**-53, state
