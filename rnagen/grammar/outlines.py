"""Coarse outlines of words, with which the parser rules out nearly all of its chart unseen.

An outline is a number under 64 that a span of a word yields in constant time. Each node has a mask of
the outlines that its words can have.

- Dot-bracket: whether the span starts and ends with a bracket, whether it has 0, 1 or more outer
  pairs, and whether it has several elements, an element being a dot or a whole pair.
- Otherwise: the first and the last letter, each modulo 8.
"""

from functools import lru_cache

from rnagen.grammar.graph import TERMINAL, UNION
from rnagen.grammar.loading import Grammar

STARTS_PAIRED, ENDS_PAIRED, OUTER_PAIR, SEVERAL = 1, 2, 4, 16
ANY = (1 << 64) - 1
"""The mask of the parts of a pair, whose spans are not balanced."""


def _members(mask: int) -> list[int]:
    return [outline for outline in range(64) if mask >> outline & 1]


@lru_cache(maxsize=4096)
def _joined(first: int, second: int, is_dot_bracket: bool) -> int:
    if not is_dot_bracket:
        outlines = {(a & 56) | (b & 7) for a in _members(first) for b in _members(second)}
    else:
        outlines = {
            (a & STARTS_PAIRED)
            | (b & ENDS_PAIRED)
            | OUTER_PAIR * min(2, (a >> 2 & 3) + (b >> 2 & 3))
            | SEVERAL
            for a in _members(first)
            for b in _members(second)
        }
    return sum(1 << outline for outline in outlines)


def masks_of(grammar: Grammar) -> list[int]:
    nodes, parents = grammar.form.nodes, grammar.form.parents()
    masks, waiting = [0] * len(nodes), dict.fromkeys(reversed(range(len(nodes))))
    while waiting:
        at, _ = waiting.popitem()
        node, parts = nodes[at], [masks[edge.node] for edge in nodes[at].edges]
        if node.kind == TERMINAL and grammar.is_dot_bracket:
            mask = {".": 1, "": 0}.get(node.text, ANY)
        elif node.kind == TERMINAL:
            mask = 1 << 9 * (grammar.codes[node.text] & 7) if node.text else 0
        elif node.kind == UNION:
            mask = parts[0] | parts[1]
        elif node.pair is not None:
            mask = 1 << (STARTS_PAIRED | ENDS_PAIRED | OUTER_PAIR)
        elif grammar.is_dot_bracket and ANY in parts:
            mask = ANY
        else:
            mask = _joined(parts[0], parts[1], grammar.is_dot_bracket)
        if mask != masks[at]:
            masks[at] = mask
            waiting.update(dict.fromkeys(parents[at]))
    return masks
