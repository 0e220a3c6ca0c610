"""The kernels that take known words out of an ensemble before the first draw.

Each derivation is stored as bits and hung in a tree under the word that it follows longest. What
remains is then, for each word, the regions between the steps at which later words turn off it.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rnagen.jit import Reference, inline, ix, kernel, reference
from rnagen.sampling import regions as pool
from rnagen.sampling.base import Derivations, Records
from rnagen.sampling.choices import LIGHT, Choices, tree_end
from rnagen.sampling.drawing import MEMORY_FULL, Memory
from rnagen.sampling.regions import MISSED
from rnagen.sampling.walks import (
    FINISHED,
    TRAIL_FULL,
    Bits,
    Place,
    advance,
    log_leaving,
    replay,
    start,
    store,
    survey,
)

KNOWN = np.dtype([("word", "i8"), ("steps", "i4"), ("turn", "i4"), ("child", "i4"), ("sibling", "i4")])
"""A stored word, the step at which it turns off its parent, and its children in order of that step."""
NOBODY = 0
"""The first word is no one's child, so its index can mean none."""


@inline
def _leaf_for(origins: Records, root: int, key: int) -> int:
    """The edge of a tree that is the alternative `key`, or else the one to the light alternatives."""
    light = root
    for edge in range(root, tree_end(origins, root)):
        if origins[ix(edge)].key == key:
            return edge
        light = edge if origins[ix(edge)].key == LIGHT else light
    return light


@inline
def _walk_keys(context: Reference[Any], choices: Choices, trail: Records, keys: NDArray[np.int32]) -> Place:
    """Put a derivation on the trail."""
    origins, taken = choices.origins, 0
    place = start(context, choices.edges)
    while place.node > 0:
        edge = leaf = _leaf_for(origins, place.node, keys[ix(taken)])
        taken += origins[ix(leaf)].key != LIGHT
        stop = place.step + 1
        while origins[ix(edge)].parent >= 0:
            edge, stop = origins[ix(edge)].parent, stop + 1
        if stop >= len(trail):
            return Place(0, TRAIL_FULL, 0, 0.0)
        for step in range(stop - 1, place.step - 1, -1):
            trail[ix(step)].edge, leaf = leaf, origins[ix(leaf)].parent
        while place.step < stop:
            place = advance(context, choices.edges, trail, place, int(trail[ix(place.step)].edge))
    return place


@inline
def _first_difference(bits: Bits, one: Any, other: Any) -> int:
    """The first step at which two stored words differ, or -1 if they are the same word."""
    for block in range((min(one.steps, other.steps) + 63) >> 6):
        difference = bits[ix(one.word + block)] ^ bits[ix(other.word + block)]
        if difference:
            lowest = difference & (~difference + np.uint64(1))
            return 64 * block + (int(np.float64(lowest).view(np.int64)) >> 52) - 1023
    return -1


@inline
def _hang(bits: Bits, known: Records, new: int) -> bool:
    """Hang a word in the tree. False if it is there already."""
    entry, parent = known[new], 0
    while True:
        entry.turn = _first_difference(bits, known[ix(parent)], entry)
        if entry.turn < 0:
            return False
        elder, child = NOBODY, known[ix(parent)].child
        while child != NOBODY and known[ix(child)].turn < entry.turn:
            elder, child = child, known[ix(child)].sibling
        if child == NOBODY or known[ix(child)].turn > entry.turn:
            entry.sibling = child
            if elder == NOBODY:
                known[parent].child = new
            else:
                known[elder].sibling = new
            return True
        parent = child


@kernel
def remember(
    tables: Any,
    choices: Choices,
    trail: Records,
    memory: Memory,
    derivations: Derivations,
    known: Records,
    count: int,
    done: int,
) -> tuple[int, int, int]:
    """Add the derivations from `done` on to the `count` words in `known`.

    Returns the new `done`, FINISHED or what ran out of room, and the new count.
    """
    context, tally = reference((tables, choices)), memory.tally[0]
    for index in range(done, len(derivations.bounds) - 1):
        end = _walk_keys(context, choices, trail, derivations.keys[derivations.bounds[index] :])
        if end.node < 0:
            return index, end.node, count
        if tally.bits + (end.step >> 6) >= len(memory.bits):
            return index, MEMORY_FULL, count
        entry = known[count]
        entry.word, entry.steps, entry.turn, entry.child, entry.sibling = tally.bits, end.step, -1, NOBODY, NOBODY
        stored = store(trail, end.step, memory.bits, tally.bits)
        if count == 0 or _hang(memory.bits, known, count):
            count, tally.bits = count + 1, stored
            tally.covered += math.exp(end.log)
    return len(derivations.bounds) - 1, FINISHED, count


@kernel
def carve(
    tables: Any, choices: Choices, trail: Records, memory: Memory, known: Records, done: int, stop: int
) -> tuple[int, int]:
    """Add the regions of known[done:stop]. Returns the new `done`, and FINISHED or what ran out of room."""
    context, edges, regions = reference((tables, choices)), choices.edges, memory.regions
    for index in range(done, stop):
        entry, regions_before = known[index], regions.count[0]
        place, first, child = start(context, edges), entry.turn + 1, entry.child
        while True:
            last = int(entry.steps if child == NOBODY else known[ix(child)].turn)
            if first < last:
                place = replay(context, trail, place, memory.bits, entry.word, first)
                end, leaving = survey(context, trail, place, memory.bits, entry.word, last, math.inf)
                if end.node < 0:
                    while regions.count[0] > regions_before:
                        regions.count[0] -= 1
                        pool.clear(regions, regions.count[0])
                    return index, end.node
                pool.put(regions, MISSED, entry.word, first, last, log_leaving(edges, trail, place, end.step, leaving))
                place = end
            if child == NOBODY:
                break
            first, child = last + 1, known[ix(child)].sibling
    if stop == len(known):
        memory.tally[0].log_remaining = pool.log_total(regions)
    return stop, FINISHED
