"""The paper's normal form: each node is a terminal, a union of two nodes, or a product of two.

Weights sit on the edges. Every word keeps its weight and its one derivation. Only the root can give the
empty word, and a union comes after both of its nodes.
"""

from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType
from typing import NamedTuple

from rnagen.errors import RnagenError
from rnagen.grammar.energy import Energy, total
from rnagen.grammar.graph import EMPTY, ENDLESS, PRODUCT, TERMINAL, UNION, Graph

_MOST_BITS = 1 << 20


class Edge(NamedTuple):
    node: int
    weight: Fraction = Fraction(1)
    energy: Energy = MappingProxyType({})

    def times(self, weight: Fraction, energy: Energy) -> "Edge":
        product = self.weight * weight
        if (product.numerator * product.denominator).bit_length() > _MOST_BITS:
            raise RnagenError(f"the weights of chained rules multiply to more than {_MOST_BITS:,} bits")
        return Edge(self.node, product, total(self.energy, energy))


@dataclass
class Node:
    kind: int
    shortest: int
    edges: tuple[Edge, ...] = ()
    """A product has the weight and energy of both its factors on the first."""
    text: str = ""
    pair: Energy | None = None


class NormalForm:
    def __init__(self, graph: Graph) -> None:
        self.nodes: list[Node] = []
        self._solid = _vertices_with_letters(graph)
        self._filled: dict[int, Edge] = {}
        self._empty: dict[int, Edge] = {EMPTY: Edge(-1)}
        for at in graph.order:
            if at != EMPTY and graph.shortest[at] == 0:
                self._empty[at] = self._empty_word(graph, at)
        for at in graph.order:
            if at in self._solid:
                self._filled[at] = self._union(self._options(graph, at))
        for node in self.nodes:
            if node.kind == PRODUCT:  # its edges still name vertices
                first, second = (self._filled[edge.node] for edge in node.edges)
                node.edges = first.times(second.weight, second.energy), Edge(second.node)
        roots = [self._filled[graph.root]] if graph.root in self._filled else []
        if graph.root in self._empty:
            roots.append(self._empty[graph.root]._replace(node=self._new(Node(TERMINAL, 0)).node))
        self.root = self._union(roots)

    def _new(self, node: Node) -> Edge:
        self.nodes.append(node)
        return Edge(len(self.nodes) - 1)

    def _union(self, edges: list[Edge]) -> Edge:
        """A balanced tree, so that choosing among many rules takes few steps."""
        if len(edges) == 1:
            return edges[0]
        halves = self._union(edges[: len(edges) // 2]), self._union(edges[len(edges) // 2 :])
        return self._new(Node(UNION, min(self.nodes[edge.node].shortest for edge in halves), halves))

    def _empty_word(self, graph: Graph, at: int) -> Edge:
        """Its weight and energy. The search for ambiguity has shown that it has one derivation."""
        vertex = graph.vertices[at]
        if vertex.kind == PRODUCT:
            return self._empty[vertex.children[0]].times(*self._empty[vertex.children[1]][1:])
        way = next(way for way, child in enumerate(vertex.children) if graph.shortest[child] == 0)
        return self._empty[vertex.children[way]].times(vertex.rules[way].weight, vertex.rules[way].energy)

    def _options(self, graph: Graph, at: int) -> list[Edge]:
        """The ways in which a vertex gives words that are not empty."""
        vertex = graph.vertices[at]
        if vertex.kind == TERMINAL:
            return [self._new(Node(TERMINAL, 1, text=vertex.text))]
        if vertex.kind == UNION:
            ways = zip(vertex.children, vertex.rules, strict=True)
            return [
                self._filled[child].times(rule.weight, rule.energy)
                for child, rule in ways
                if child in self._solid
            ]
        (first, second), options = vertex.children, []
        if first in self._solid and second in self._solid:
            shortest = min(ENDLESS, sum(max(1, graph.shortest[child]) for child in vertex.children))
            options.append(self._new(Node(PRODUCT, shortest, (Edge(first), Edge(second)), pair=vertex.pair)))
        for kept, dropped in ((first, second), (second, first)):
            if kept in self._solid and dropped in self._empty:
                options.append(self._filled[kept].times(*self._empty[dropped][1:]))
        return options

    def parents(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.nodes]
        for at, node in enumerate(self.nodes):
            for edge in node.edges:
                found[edge.node].append(at)
        return found

    def longest(self, span: int | None = None) -> list[int]:
        """A bound on the length of each node's words, if no pair is longer than `span`."""
        unlimited = [ENDLESS] * len(self.nodes) if span is None else self.longest()
        bounds, parents = [ENDLESS] * len(self.nodes), self.parents()
        missing = [0 if span and node.pair is not None else len(node.edges) for node in self.nodes]
        ready = [at for at, count in enumerate(missing) if not count]
        for at in ready:
            node = self.nodes[at]
            parts = [bounds[edge.node] for edge in node.edges] or [node.shortest]
            bounds[at] = min(ENDLESS, max(parts) if node.kind == UNION else sum(parts))
            if span and node.pair is not None:
                bounds[at] = min(span, unlimited[at])
            for parent in parents[at]:
                missing[parent] -= 1
                if missing[parent] == 0:
                    ready.append(parent)
        return bounds

    def outermost(self) -> set[int]:
        """The nodes that can stand outside all pairs."""
        found, waiting = set(), [self.root.node]
        while waiting:
            if (at := waiting.pop()) not in found:
                found.add(at)
                waiting += [edge.node for edge in self.nodes[at].edges if self.nodes[at].pair is None]
        return found


def _vertices_with_letters(graph: Graph) -> set[int]:
    parents: dict[int, list[int]] = {at: [] for at in graph.order}
    for at in graph.order:
        for child in graph.vertices[at].children:
            parents[child].append(at)
    found, waiting = set(), [at for at in graph.order if graph.vertices[at].kind == TERMINAL and at != EMPTY]
    while waiting:
        if (at := waiting.pop()) not in found:
            found.add(at)
            waiting += parents[at]
    return found
