"""Ways to bring a reference structure into an ensemble by opening pairs. Pairs are kept in order."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from rnagen.rna.alphabet import MAX_INTERIOR
from rnagen.rna.dotbracket import Pair, largest_nested, pairs_of
from rnagen.rna.pairing import Pairing


def allowed_nested(structure: str, pairing: Pairing | None, min_hairpin: int) -> list[Pair]:
    """A largest nested set among the pairs that are allowed each on its own."""
    wide_enough = [(i, j) for i, j in pairs_of(structure) if j - i > min_hairpin]
    return largest_nested(pair for pair in wide_enough if pairing is None or not pairing.objection(*pair))


def lonely_pairs(pairs: Sequence[Pair]) -> set[Pair]:
    present = set(pairs)
    return {(i, j) for i, j in pairs if (i + 1, j - 1) not in present and (i - 1, j + 1) not in present}


def _sole_children(pairs: Sequence[Pair]) -> dict[Pair, Pair]:
    """The inner pair of each stack, bulge and interior loop, by its outer pair."""
    children: dict[Pair, list[Pair]] = {}
    around: list[Pair] = []
    for pair in pairs:
        while around and around[-1][1] < pair[0]:
            around.pop()
        if around:
            children.setdefault(around[-1], []).append(pair)
        around.append(pair)
    return {outer: inner[0] for outer, inner in children.items() if len(inner) == 1}


def _unpaired_between(outer: Pair, inner: Pair) -> int:
    return inner[0] - outer[0] + outer[1] - inner[1] - 2


def closing_wobbles(pairs: Sequence[Pair], sequence: str) -> set[Pair]:
    """The GU pairs that close a hairpin or a multiloop, or border a bulge or an interior loop."""
    present = set(pairs)
    closing = {(i, j) for i, j in pairs if (i + 1, j - 1) not in present}
    closing |= {inner for outer, inner in _sole_children(pairs).items() if _unpaired_between(outer, inner)}
    return {(i, j) for i, j in closing if sequence[i] + sequence[j] in ("GU", "UG")}


def beside_long_loops(pairs: Sequence[Pair]) -> set[Pair]:
    """The fewest pairs to open so that no interior loop is too long.

    Opening a pair of such a loop only makes it longer, until the whole stem is open on that side. So
    of each unbranched stem, the longest piece between two long loops stays.
    """
    inner_of, doomed = _sole_children(pairs), set[Pair]()
    for outermost in set(inner_of) - set(inner_of.values()):
        stem = [outermost]
        while stem[-1] in inner_of:
            stem.append(inner_of[stem[-1]])
        cuts = [at for at in range(1, len(stem)) if _unpaired_between(stem[at - 1], stem[at]) > MAX_INTERIOR]
        first, stop = max(pairwise([0, *cuts, len(stem)]), key=lambda piece: piece[1] - piece[0])
        doomed.update(stem[:first], stem[stop:])
    return doomed


def opened_until_clean(
    pairs: list[Pair], faults: Sequence[Callable[[Sequence[Pair]], set[Pair]]]
) -> list[Pair]:
    """Open the pairs that any of `faults` finds, until none finds one."""
    while doomed := next(filter(None, (fault(pairs) for fault in faults)), None):
        pairs = [pair for pair in pairs if pair not in doomed]
    return pairs
