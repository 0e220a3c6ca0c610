"""The kernel that draws.

To draw a new word: pick a region by weight, follow its stored word to a step picked by weight, turn
the other way, and finish at random. That splits the region in three: the words that turn off before
that step, those that turn off after it, and those that turn with the new word but finish differently.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from rnagen.jit import inline, kernel, reference
from rnagen.sampling import regions as pool
from rnagen.sampling.base import Bytes, Floats, Goal, Integers, Records
from rnagen.sampling.choices import Choices, Context
from rnagen.sampling.contract import NEWLINE, spell
from rnagen.sampling.random import uniform
from rnagen.sampling.regions import MISSED, Regions
from rnagen.sampling.walks import (
    FINISHED,
    TINY,
    Bits,
    Place,
    advance,
    log_leaving,
    replay,
    start,
    store,
    survey,
    tiny_leaving,
    wander,
)

MEMORY_FULL = -3
"""Beside CACHE_FULL and TRAIL_FULL: no room for another word or its regions."""

TALLY = np.dtype([("random", "u8"), ("bits", "i8"), ("covered", "f8"), ("log_remaining", "f8")])


class Memory(NamedTuple):
    """All that a sampler knows of the past."""

    regions: Regions
    bits: Bits
    """The choices of the stored words, one after another."""
    tally: Records
    """One record: the random state, the entries of `bits` in use, and the shares taken and left."""


class Output(NamedTuple):
    """The arrays of a `Draws`."""

    text: Bytes
    ends: Integers
    energy: Floats
    log_probability: Floats
    log_remaining: Floats


class Turn(NamedTuple):
    """Where a new word leaves a stored one, and the log weights of what is left on either side."""

    place: Place
    log_before: float
    log_after: float


@inline
def _turn_off(context: Context, trail: Records, bits: Bits, region: Any, chance: float) -> Turn:
    """Walk to the step at a point in [0, 1) of the region's weight, and one step off the stored word.

    If rounding puts the point past the region's end, the place's step is 0.
    """
    edges, word, stop = context[0][1].edges, region.word, int(region.stop)
    entry = replay(context, trail, start(context, edges), bits, word, region.first)
    share = math.exp(region.log - entry.log)
    if share > TINY:
        fork, leaving = survey(context, trail, entry, bits, word, stop, chance * share)
    else:
        fork, leaving = replay(context, trail, entry, bits, word, stop), 0.0
        if fork.node >= 0:
            step, _ = tiny_leaving(edges, trail, entry.step, stop, math.log(chance) + region.log - entry.log)
            fork = replay(context, trail, entry, bits, word, step)
    if fork.node < 0:
        return Turn(fork, 0.0, 0.0)
    if fork.step == stop:
        return Turn(Place(0, FINISHED, 0, 0.0), 0.0, 0.0)

    past = replay(context, trail, fork, bits, word, fork.step + 1)
    end, leaving_later = survey(context, trail, past, bits, word, stop, math.inf)
    if end.node < 0:
        return Turn(end, 0.0, 0.0)
    other = trail[fork.step].edge ^ 1
    if edges[other].log == -math.inf:
        return Turn(Place(0, FINISHED, 0, 0.0), 0.0, 0.0)
    log_before = log_leaving(edges, trail, entry, fork.step, leaving)
    log_after = log_leaving(edges, trail, past, end.step, leaving_later)
    return Turn(advance(context, edges, trail, fork, other), log_before, log_after)


@inline
def _draw_one(context: Context, trail: Records, memory: Memory, distinct: bool) -> Place:
    """Put a word on the trail. If the place's node is negative, there was no room and nothing changed."""
    edges, regions, tally = context[0][1].edges, memory.regions, memory.tally[0]
    random, index = tally.random, MISSED
    turn = Turn(start(context, edges), 0.0, 0.0)
    while tally.bits and turn.place.step == 0 and turn.place.node >= 0:
        chance, random = uniform(random)
        index = pool.pick(regions, chance)
        if index != MISSED:
            chance, random = uniform(random)
            turn = _turn_off(context, trail, memory.bits, regions.spans[index], chance)
    end, leaving, random = wander(context, trail, turn.place, random)
    if end.node < 0:
        return end
    if distinct:
        if regions.count[0] + 2 > len(regions.spans) or tally.bits + (end.step >> 6) >= len(memory.bits):
            return Place(0, MEMORY_FULL, 0, 0.0)
        step, vacant = turn.place.step, index
        if index != MISSED:
            old = regions.spans[index]
            word, first, stop = old.word, int(old.first), int(old.stop)
            vacant = pool.put(regions, vacant, word, first, step - 1, turn.log_before)
            vacant = pool.put(regions, vacant, word, step, stop, turn.log_after)
        log_others = log_leaving(edges, trail, turn.place, end.step, leaving)
        vacant = pool.put(regions, vacant, tally.bits, step, end.step, log_others)
        if vacant != MISSED:
            pool.clear(regions, vacant)
        tally.bits = store(trail, end.step, memory.bits, tally.bits)
        tally.covered += math.exp(end.log)
        tally.log_remaining = pool.log_total(regions)
    tally.random = random
    return end


@kernel
def draw_words(
    tables: Any,
    choices: Choices,
    trail: Records,
    memory: Memory,
    distinct: bool,
    goal: Goal,
    output: Output,
    done: int,
) -> tuple[int, int]:
    """Fill the output from row `done` on, or until the goal is met.

    Returns the rows filled, and FINISHED or what ran out of room.
    """
    context, tally = reference((tables, choices)), memory.tally[0]
    while done < len(output.ends) and tally.covered < goal.covered and tally.log_remaining > goal.log_remaining:
        end = _draw_one(context, trail, memory, distinct)
        if end.node < 0:
            return done, end.node
        at = output.ends[done - 1] if done else 0
        size, output.energy[done] = spell(tables, trail, end.step, end.log, output.text[at:])
        output.text[at + size] = NEWLINE
        output.ends[done] = at + size + 1
        output.log_probability[done], output.log_remaining[done] = end.log, tally.log_remaining
        done += 1
    return done, FINISHED
