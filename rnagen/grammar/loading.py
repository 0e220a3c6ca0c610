"""A grammar by name or from a file, checked and in normal form."""

import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from rnagen import bundled
from rnagen.errors import RnagenError, excerpt, located
from rnagen.grammar import ambiguity
from rnagen.grammar.graph import Graph
from rnagen.grammar.normal import NormalForm
from rnagen.grammar.syntax import read_rules
from rnagen.lazy import lazy
from rnagen.text import Source, read_lines

SUFFIX = ".wcfg"


class Grammar:
    def __init__(self, text: str, name: str, *, is_shipped: bool = False) -> None:
        """The shipped grammars are known to be unambiguous, which spares them the checks."""
        self.text, self.name, self.is_shipped = text, name, is_shipped
        self.rules = read_rules(text.split("\n"), name)
        self.terminals = [terminal.text for terminal in self.rules.terminals()]
        self.separator = "" if all(len(text) == 1 for text in self.terminals) else " "
        self.has_energies = any(rule.energy for rule in self.rules.rules)
        self._graph = Graph(self.rules)
        self.is_dot_bracket = self._graph.is_dot_bracket
        if self.separator and " " in self.terminals:
            raise RnagenError(f"{name}: a space cannot be a terminal beside terminals that spaces separate")
        if not is_shipped:
            self.search_ambiguity()
        with located(name):
            self.form = NormalForm(self._graph)

    def search_ambiguity(self, budget: int = ambiguity.BUDGET) -> int:
        return ambiguity.search(self.rules, self._graph, self.separator.join, budget)

    @lazy
    def codes(self) -> dict[str, int]:
        return {text: code for code, text in enumerate(self.terminals)}

    @lazy
    def _most_pieces(self) -> int:
        return max(len(text.split(" ")) for text in self.terminals)

    def letters(self, word: str) -> Sequence[str]:
        """A written word as its terminals. Where these hold spaces, the longest that lets the rest fit."""
        pieces = word.split() if self.separator else word
        if not self.separator and " " not in self.codes:
            pieces = "".join(word.split())
        if not self.separator or self._most_pieces == 1:
            return pieces
        ends = {len(pieces): len(pieces)}
        for first in reversed(range(len(pieces))):
            for stop in range(first + 1, min(len(pieces), first + self._most_pieces) + 1):
                if stop in ends and " ".join(pieces[first:stop]) in self.codes:
                    ends[first] = stop
        if 0 not in ends:
            return pieces
        letters, first = [], 0
        while first < len(pieces):
            letters.append(" ".join(pieces[first : ends[first]]))
            first = ends[first]
        return letters

    def respelled(self, word: str) -> str:
        """As rnagen would print it."""
        return self.separator.join(self.letters(word))

    def as_word(self, word: str) -> str:
        """The same, if it is made of terminals."""
        letters = self.letters(word)
        if not self.codes.keys() >= set(letters):
            stranger = next(letter for letter in letters if letter not in self.codes)
            raise RnagenError(f"{excerpt(stranger)} is not a terminal of {self.name}")
        return self.separator.join(letters)


def shipped() -> dict[str, Path]:
    return {
        path.stem: path
        for path in sorted(
            (bundled.ROOT / "resources" / "grammars").glob(f"*{SUFFIX}"), key=lambda path: path.stem
        )
    }


@lru_cache(maxsize=16)
def _built(text: str, name: str, is_shipped: bool) -> Grammar:
    return Grammar(text, name, is_shipped=is_shipped)


def load(source: Source) -> Grammar:
    """A shipped grammar's name wins over a file of that name, which `./name` reaches."""
    name, known = os.fspath(source), shipped()
    if name not in known and not os.path.exists(name):  # noqa: PTH110 (a Path raises on a long name)
        raise RnagenError(
            f"grammar {excerpt(name, 200)} is neither a file nor one of turner, {', '.join(known)}"
        )
    return _built("\n".join(read_lines(known.get(name, name))), name, name in known)
