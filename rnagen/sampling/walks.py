"""Walks through the cached choices: along a stored word, or at random.

A walk leaves a trail with one entry for each step. The second links that still wait their turn form a
stack threaded through the trail, so a walk can go back to any of its steps and turn the other way.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rnagen.jit import inline, ix, routine
from rnagen.sampling.base import Records
from rnagen.sampling.choices import NOWHERE, ROOT_EDGE, Context, open_link
from rnagen.sampling.random import uniform

STEP = np.dtype([("edge", "u4"), ("waiting", "i4"), ("label", "i8")])
Bits = NDArray[np.uint64]

# In place of a node: why a walk cannot go on.
FINISHED = 0
CACHE_FULL = -1
TRAIL_FULL = -2

NONE_WAITING = -1
NEGLIGIBLE = 2.0**-60
TINY = 1e-200
"""Below this, a sum of probabilities may have lost terms to underflow, and is redone in logarithms."""


class Place(NamedTuple):
    """A walk about to take its next step."""

    step: int
    node: int
    waiting: int
    """The latest step whose second link has not been walked."""
    log: float
    """Of the probability of getting here."""


@inline
def bit_at(bits: Bits, word: int, step: int) -> int:
    return int((bits[ix(word + (step >> 6))] >> np.uint64(step & 63)) & np.uint64(1))


@inline
def start(context: Context, edges: Records) -> Place:
    node = edges[ROOT_EDGE].first
    if node < 0:
        node = open_link(context, ROOT_EDGE, False)
    return Place(0, node if node else CACHE_FULL, NONE_WAITING, 0.0)


@inline
def advance(context: Context, edges: Records, trail: Records, place: Place, edge: int) -> Place:
    """Take one of the two edges of the place's node."""
    step, waiting, link = place.step, place.waiting, edges[ix(edge)]
    entry, log = trail[ix(step)], place.log + link.log
    entry.edge, entry.waiting, entry.label = edge, waiting, link.label
    waiting = step if link.second != NOWHERE else waiting
    node = int(link.first)
    if node <= 0:
        is_second = node == NOWHERE
        if is_second:
            if waiting == NONE_WAITING:
                return Place(step + 1, FINISHED, waiting, log)
            edge, waiting = int(trail[ix(waiting)].edge), int(trail[ix(waiting)].waiting)
            node = int(edges[ix(edge)].second)
        if node < 0:
            node = open_link(context, edge, is_second)
            node = node if node else CACHE_FULL
    if step + 1 == len(trail):
        node = TRAIL_FULL
    return Place(step + 1, node, waiting, log)


@routine
def replay(context: Context, trail: Records, place: Place, bits: Bits, word: int, stop: int) -> Place:
    """Follow a stored word up to step `stop`."""
    edges = context[0][1].edges
    while place.step < stop and place.node > 0:
        place = advance(context, edges, trail, place, place.node + bit_at(bits, word, place.step))
    return place


@routine
def survey(
    context: Context, trail: Records, place: Place, bits: Bits, word: int, stop: int, target: float
) -> tuple[Place, float]:
    """Follow a stored word, adding up the chance of turning off it, given that the walk got to `place`.

    Stops before the step that would take the sum past `target`, at step `stop`, or where the rest
    would be lost to rounding.
    """
    edges = context[0][1].edges
    staying, leaving = 1.0, 0.0
    while place.step < stop and place.node > 0 and staying > leaving * NEGLIGIBLE:
        edge = place.node + bit_at(bits, word, place.step)
        further = leaving + staying * edges[ix(edge ^ 1)].probability
        if further > target:
            break
        staying, leaving = staying * edges[ix(edge)].probability, further
        place = advance(context, edges, trail, place, edge)
    return place, leaving


@routine
def wander(context: Context, trail: Records, place: Place, random: np.uint64) -> tuple[Place, float, np.uint64]:
    """Finish a word at random. Also returns the chance of any other finish, and the next random state."""
    edges = context[0][1].edges
    staying, leaving = 1.0, 0.0
    while place.node > 0:
        chance, random = uniform(random)
        edge = place.node + (chance < edges[ix(place.node + 1)].probability)
        if staying > leaving * NEGLIGIBLE:
            leaving += staying * edges[ix(edge ^ 1)].probability
            staying *= edges[ix(edge)].probability
        place = advance(context, edges, trail, place, edge)
    return place, leaving, random


@routine
def tiny_leaving(edges: Records, trail: Records, first: int, stop: int, log_target: float) -> tuple[int, float]:
    """`survey` in logarithms, over steps already on the trail whose chance of being left is TINY.

    The chance of staying is then 1 throughout. Returns the step reached and the logarithm of the sum.
    """
    total = -math.inf
    for step in range(first, stop):
        log = edges[ix(trail[step].edge ^ 1)].log
        if log > -math.inf:
            further = max(total, log) + math.log1p(math.exp(-abs(total - log)))
            if further > log_target:
                return step, total
            total = further
    return stop, total


@inline
def log_leaving(edges: Records, trail: Records, place: Place, stop: int, leaving: float) -> float:
    """The log probability of the words that get to `place` and turn off the trail before `stop`."""
    if leaving > TINY:
        return place.log + math.log(leaving)
    return place.log + tiny_leaving(edges, trail, place.step, stop, math.inf)[1]


@routine
def store(trail: Records, steps: int, bits: Bits, word: int) -> int:
    """Write the trail's choices at bits[word:], and return where they end."""
    for first in range(0, steps, 64):
        packed = np.uint64(0)
        for step in range(min(64, steps - first)):
            packed |= np.uint64(trail[ix(first + step)].edge & 1) << np.uint64(step)
        bits[ix(word)] = packed
        word += 1
    return word
