"""A search among short words for one with two derivations.

Ambiguity is undecidable, so this can only find it, never rule it out.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence

from rnagen.errors import RnagenError, excerpt
from rnagen.grammar.graph import PRODUCT, TERMINAL, UNION, Graph
from rnagen.grammar.syntax import Rules, Terminal
from rnagen.text import place_of

LONGEST = 24
BUDGET = 300_000
"""Words built before the search stops."""
_LONGEST_CONTEXT = 1000

_Word = tuple[str, ...]


def ambiguous(place: str, word: str, detail: str = "") -> RnagenError:
    which = f"the word {excerpt(word, 2000)}" if word else "the empty word"
    return RnagenError(f"{place}: the grammar is ambiguous: {which} has two derivations{detail}")


def _representatives(grammar: Rules) -> set[str]:
    """One of each set of terminals that the rules treat alike, which keeps a large alphabet cheap."""
    roles: dict[Terminal, Counter[object]] = defaultdict(Counter)
    for number, rule in enumerate(grammar.rules):
        for terminal in {symbol for symbol in rule.right if isinstance(symbol, Terminal)}:
            if rule.weight and grammar.weights.get(terminal) != 0:
                blanked = (
                    tuple(None if s == terminal else s for s in rule.right)
                    if len(rule.right) < 50
                    else (number, terminal)
                )
                roles[terminal][rule.left, blanked] += 1
    chosen: dict[object, str] = {}
    for terminal in grammar.terminals():
        chosen.setdefault(frozenset(roles[terminal].items()), terminal.text)
    return set(chosen.values())


def _shortest_word(graph: Graph, at: int, rank: dict[int, int]) -> Iterator[str]:
    waiting = [at]
    while waiting:
        if graph.shortest[at := waiting.pop()]:
            vertex = graph.vertices[at]
            if vertex.kind == TERMINAL:
                yield vertex.text
            else:
                waiting += (
                    vertex.children[::-1]
                    if vertex.kind == PRODUCT
                    else [min(vertex.children, key=rank.__getitem__)]
                )


def _in_context(graph: Graph, at: int, word: _Word) -> _Word:
    """A word of the axiom in which vertex `at` derives `word`."""
    parent, reached = {graph.root: graph.root}, [graph.root]
    for above in reached:
        for child in graph.vertices[above].children:
            if child not in parent:
                parent[child] = above
                reached.append(child)
    rank = {vertex: place for place, vertex in enumerate(graph.shortest)}
    while at != graph.root:
        if (vertex := graph.vertices[parent[at]]).kind == PRODUCT:
            is_first = vertex.children[0] == at
            if len(word) + graph.shortest[other := vertex.children[is_first]] > _LONGEST_CONTEXT:
                return ("...", *word, "...")
            beside = tuple(_shortest_word(graph, other, rank))
            word = word + beside if is_first else beside + word
        at = parent[at]
    return word


def _origin(graph: Graph, at: int, ways: tuple[int, int]) -> tuple[int, str]:
    """The line to blame, and what happens there."""
    vertex = graph.vertices[at]
    if vertex.kind == UNION:
        first, second = (vertex.rules[way].line for way in ways)
        other = f" (the other is on line {first})" if first != second else ""
        return second, f", by two rules for {vertex.text}{other}"
    for union in graph.vertices:
        for child, rule in zip(union.children, union.rules, strict=False):
            inside = [child]
            for part in inside:
                inside += graph.vertices[part].children if graph.vertices[part].kind == PRODUCT else []
            if at in inside:
                return rule.line, f", which split it differently in a rule for {union.text}"
    raise AssertionError("every product is part of a rule")


def search(
    grammar: Rules, graph: Graph, spelled: Callable[[Sequence[str]], str], budget: int = BUDGET
) -> int:
    """Raise RnagenError with a witness, or return the length up to which there is none."""
    letters = _representatives(grammar)
    words: dict[int, list[dict[_Word, int]]] = {at: [] for at in graph.order}

    def of_length(at: int, length: int) -> dict[_Word, int]:
        return words[at][length] if graph.shortest[at] <= length < len(words[at]) else {}

    def derivations(at: int, length: int) -> Iterator[tuple[_Word, int]]:
        vertex = graph.vertices[at]
        if vertex.kind == UNION:
            return (
                (word, way) for way, child in enumerate(vertex.children) for word in of_length(child, length)
            )
        if vertex.kind == PRODUCT:
            first, second = vertex.children
            cuts = [cut for cut in range(length + 1) if of_length(second, length - cut)]
            return (
                (a + b, cut)
                for cut in cuts
                for a in of_length(first, cut)
                for b in of_length(second, length - cut)
            )
        is_used = length == graph.shortest[at] and (not length or vertex.text in letters)
        return iter([((vertex.text,) * length, 0)] * is_used)

    for length in range(LONGEST + 1):
        for at in graph.order:
            found: dict[_Word, int] = {}
            for word, way in derivations(at, length):
                if found.setdefault(word, way) != way:
                    line, detail = _origin(graph, at, (found[word], way))
                    raise ambiguous(place_of(graph.name, line), spelled(_in_context(graph, at, word)), detail)
                if (budget := budget - 1) < 0 and length:
                    return length - 1
            words[at].append(found)
        budget -= len(graph.order)
    return LONGEST
