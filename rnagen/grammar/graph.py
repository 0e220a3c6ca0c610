"""A grammar as a graph with no right side longer than two, still with its empty words and unit rules."""

import heapq
from dataclasses import dataclass, field
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from math import prod

from rnagen.errors import RnagenError, located
from rnagen.grammar.energy import Energy, split
from rnagen.grammar.syntax import Rule, Rules, Terminal
from rnagen.text import place_of

TERMINAL, UNION, PRODUCT = range(3)
OPEN, CLOSE, DOT = map(Terminal, "().")
EMPTY = 0
"""The vertex of the empty word."""
ENDLESS = 1 << 40
"""Longer than any word."""


@dataclass
class Vertex:
    kind: int
    text: str = ""
    """Of a terminal, or the name of a non-terminal."""
    children: list[int] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    """Beside a union's children, with the terminals' weights multiplied in."""
    pair: Energy | None = None
    """Set on the product of a `(` and the rest of its pair."""


def _is_balanced(rule: Rule) -> bool:
    depth = 0
    for symbol in rule.right:
        if (depth := depth + (symbol == OPEN) - (symbol == CLOSE)) < 0:
            return False
    return depth == 0


class Graph:
    """`order` lists the useful vertices, each after those that its words of the same length come from."""

    def __init__(self, grammar: Rules) -> None:
        self.name = grammar.name
        self.is_dot_bracket = set(grammar.terminals()) <= {OPEN, CLOSE, DOT} and all(
            map(_is_balanced, grammar.rules)
        )
        self.vertices = [Vertex(TERMINAL)]
        self._named: dict[str | Terminal, int] = {}
        self._products: dict[tuple[int, int], int] = {}
        self.root = self._symbol(grammar.axiom)
        for rule in grammar.rules:
            factors = [grammar.weights[symbol] for symbol in rule.right if symbol in grammar.weights]
            with located(place_of(grammar.name, rule.line)):
                self._add(rule, prod(factors, start=rule.weight))
        self.shortest = self._shortest_lengths()
        if self.root not in self.shortest:
            raise RnagenError(
                f"{grammar.name}: no word at all, since no derivation of {grammar.axiom} ends with a weight"
            )
        self.order = self._sorted(self._prune())

    def _new(self, vertex: Vertex) -> int:
        self.vertices.append(vertex)
        return len(self.vertices) - 1

    def _symbol(self, symbol: str | Terminal) -> int:
        if symbol not in self._named:
            vertex = Vertex(TERMINAL, symbol.text) if isinstance(symbol, Terminal) else Vertex(UNION, symbol)
            self._named[symbol] = self._new(vertex)
        return self._named[symbol]

    def _chain(self, factors: list[int]) -> int:
        rest = factors[-1] if factors else EMPTY
        for first in reversed(factors[:-1]):
            if (first, rest) not in self._products:
                self._products[first, rest] = self._new(Vertex(PRODUCT, children=[first, rest]))
            rest = self._products[first, rest]
        return rest

    def _add(self, rule: Rule, weight: Fraction) -> None:
        of_pair, others = split(rule.energy)
        levels: list[list[int]] = [[]]
        outer_pairs = 0
        for symbol in rule.right:
            if self.is_dot_bracket and symbol == OPEN:
                levels.append([])
            elif self.is_dot_bracket and symbol == CLOSE:
                rest = self._chain([self._chain(levels.pop()), self._symbol(CLOSE)])
                outer_pairs += len(levels) == 1
                pair = Vertex(
                    PRODUCT, children=[self._symbol(OPEN), rest], pair=of_pair if len(levels) == 1 else {}
                )
                levels[-1].append(self._new(pair))
            else:
                levels[-1].append(self._symbol(symbol))
        if of_pair and outer_pairs != 1:
            needs = 'a dot-bracket grammar, and a rule with exactly one outer pair "(" ... ")"'
            raise RnagenError(f"the energy term {next(iter(of_pair)).name} needs {needs}")
        if weight:
            union = self.vertices[self._symbol(rule.left)]
            union.children.append(self._chain(levels[0]))
            union.rules.append(rule._replace(weight=weight, energy=others))

    def _shortest_lengths(self) -> dict[int, int]:
        """Of each vertex that has a word, in the order in which Knuth's algorithm settles them."""
        parents: list[list[int]] = [[] for _ in self.vertices]
        for at, vertex in enumerate(self.vertices):
            for child in vertex.children:
                parents[child].append(at)
        queue = [(int(at != EMPTY), at) for at, vertex in enumerate(self.vertices) if vertex.kind == TERMINAL]
        shortest: dict[int, int] = {}
        while queue:
            length, at = heapq.heappop(queue)
            if at in shortest:
                continue
            shortest[at] = length
            for parent in parents[at]:
                vertex = self.vertices[parent]
                if vertex.kind == UNION:
                    heapq.heappush(queue, (length, parent))
                elif all(child in shortest for child in vertex.children):
                    heapq.heappush(
                        queue, (min(ENDLESS, sum(shortest[child] for child in vertex.children)), parent)
                    )
        return shortest

    def _prune(self) -> list[int]:
        """Drop the rules that give no word. Returns the vertices that the root still reaches."""
        reached, seen = [self.root], {self.root}
        for at in reached:
            vertex = self.vertices[at]
            if vertex.kind == UNION:
                kept = [
                    pair
                    for pair in zip(vertex.children, vertex.rules, strict=True)
                    if pair[0] in self.shortest
                ]
                vertex.children, vertex.rules = [child for child, _ in kept], [rule for _, rule in kept]
            fresh = [child for child in dict.fromkeys(vertex.children) if child not in seen]
            seen.update(fresh)
            reached += fresh
        return reached

    def _sorted(self, useful: list[int]) -> list[int]:
        needs = {}
        for at in useful:
            children = self.vertices[at].children
            needs[at] = children
            if self.vertices[at].kind == PRODUCT:
                needs[at] = [one for one, other in (children, children[::-1]) if self.shortest[other] == 0]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            unions = [
                (self.vertices[at], cycle[step + 1])
                for step, at in enumerate(cycle[:-1])
                if self.vertices[at].rules
            ]
            names = [vertex.text for vertex, _ in unions]
            line = min(vertex.rules[vertex.children.index(child)].line for vertex, child in unions)
            path = " -> ".join([*names[:20], names[0]])
            cause = f"the cycle {path} adds no terminal, which makes weights infinite"
            raise RnagenError(f"{place_of(self.name, line)}: {cause} and the grammar ambiguous") from None
