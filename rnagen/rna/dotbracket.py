"""Structures as lists of pairs (i < j, from 0) and as dot-bracket text."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase, ascii_uppercase

import numpy as np

from rnagen.errors import RnagenError
from rnagen.rna.alphabet import TWO_STRANDS
from rnagen.rna.conditions import UNSUPPORTED

Pair = tuple[int, int]

OPENERS = "([{<" + ascii_uppercase
CLOSERS = ")]}>" + ascii_lowercase
UNPAIRED = ".,:_-~"
"""The dot, and the marks that WUSS notation uses for unpaired bases."""
PSEUDOKNOT = "pseudoknot"

_OPENER_OF = dict(zip(CLOSERS, OPENERS, strict=True))


def pairs_of(structure: str) -> list[Pair]:
    """The pairs of a structure with any kinds of bracket, in order of their first base."""
    unclosed: dict[str, list[int]] = {}
    pairs = []
    for position, symbol in enumerate(structure):
        if symbol in UNPAIRED:
            continue
        if symbol in OPENERS:
            unclosed.setdefault(symbol, []).append(position)
        elif symbol not in _OPENER_OF:
            known = {"&": TWO_STRANDS, "+": UNSUPPORTED["gquad"]}.get(symbol)
            raise RnagenError(known or f"{symbol!r} at position {position + 1} is not dot-bracket notation")
        elif unclosed.get(_OPENER_OF[symbol]):
            pairs.append((unclosed[_OPENER_OF[symbol]].pop(), position))
        else:
            raise RnagenError(f"{symbol!r} at position {position + 1} closes no pair")
    for symbol, positions in unclosed.items():
        if positions:
            raise RnagenError(f"{symbol!r} at position {positions[-1] + 1} is never closed")
    return sorted(pairs)


def _is_nested(pairs: Sequence[Pair]) -> bool:
    ends: list[int] = []
    for i, j in pairs:
        while ends and ends[-1] < i:
            ends.pop()
        if ends and ends[-1] < j:
            return False
        ends.append(j)
    return True


def largest_nested(pairs: Iterable[Pair]) -> list[Pair]:
    """A largest subset in which no two pairs cross. Ties go to the pairs that start first.

    With the pairs in order, best[a] is the most that fit among pairs a, a + 1, ... before a given end:
    best[a] = max(best[a + 1], size[a] + best[first pair after a's end]). A pair's own size is one more
    than the best before its end, so pairs are sized from the shortest up.
    """
    ordered = sorted(pairs)
    if _is_nested(ordered):
        return ordered
    after = np.searchsorted([i for i, _ in ordered], [j for _, j in ordered]).tolist()
    size = [0] * len(ordered)

    def choose(first: int, stop: int, end: float) -> list[int]:
        best = [0] * (stop - first + 1)
        for a in range(stop - 1, first - 1, -1):
            taken = size[a] + best[after[a] - first] if ordered[a][1] < end else 0
            best[a - first] = max(best[a + 1 - first], taken)
        chosen, a = [], first
        while a < stop:
            if ordered[a][1] < end and size[a] + best[after[a] - first] == best[a - first]:
                chosen.append(a)
                a = after[a]
            else:
                a += 1
        return chosen

    inside: dict[int, list[int]] = {}
    for a in sorted(range(len(ordered)), key=lambda a: ordered[a][1] - ordered[a][0]):
        i, j = ordered[a]
        stacked = a + 1 < len(ordered) and ordered[a + 1] == (i + 1, j - 1)
        inside[a] = [a + 1] if stacked else choose(a + 1, after[a], j)
        size[a] = 1 + sum(size[b] for b in inside[a])
    kept = choose(0, len(ordered), np.inf)
    for a in kept:
        kept.extend(inside[a])
    return [ordered[a] for a in sorted(kept)]


def dot_bracket(length: int, pairs: Iterable[Pair]) -> str:
    """`()` for a largest nested set of the pairs, then the other brackets for what is left."""
    symbols, left = ["."] * length, set(pairs)
    for opener, closer in zip(OPENERS, CLOSERS, strict=True):
        if not left:
            break
        for i, j in largest_nested(left):
            symbols[i], symbols[j] = opener, closer
            left.remove((i, j))
    if left:
        raise RnagenError(f"the pairs cross in more than {len(OPENERS)} layers")
    return "".join(symbols)


def canonical(structure: str) -> str:
    """The one spelling of a structure that `dot_bracket` gives."""
    return dot_bracket(len(structure), pairs_of(structure))


def are_plain(structures: Sequence[str]) -> list[bool]:
    """For each, whether it holds only dots and matched round brackets. Quick on very many."""
    verdicts: list[bool] = []
    change = np.full(256, 1 << 30, np.int32)
    change[[ord("("), ord(")"), ord("."), ord("\n")]] = 1, -1, 0, 0
    rows = max(1, (1 << 18) // (1 + max(map(len, structures), default=0)))
    for first in range(0, len(structures), rows):
        some = structures[first : first + rows]
        text = np.frombuffer("\n".join([*some, ""]).encode("ascii", "replace"), np.uint8)
        steps = change[text]
        depth = steps.cumsum(dtype=np.int32)
        ends = np.flatnonzero(text == ord("\n"))
        if len(ends) == len(some) and steps.max() <= 1 and depth.min() >= 0 and not depth[ends].any():
            verdicts += [True] * len(some)
        else:
            verdicts += map(_is_plain, some)
    return verdicts


def _is_plain(structure: str) -> bool:
    if structure.strip("()."):
        return False
    try:
        pairs_of(structure)
    except RnagenError:
        return False
    return set(structure) <= set("().")
