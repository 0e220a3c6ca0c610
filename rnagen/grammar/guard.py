"""Watches the draws from a user's grammar for ambiguity that the search of short words missed."""

from collections.abc import Callable, Sequence

from rnagen.sampling.base import Draws, Engine

_PARSING_WORK = 1 << 24


class Guarded:
    """Parses the first words drawn, and any that may have come before. `parse` raises on an ambiguous one.

    A word that is drawn twice without replacement has two derivations, so no repeat gets through.
    """

    def __init__(
        self, engine: Engine, parse: Callable[[Sequence[str]], object], work: int, distinct: bool
    ) -> None:
        """`work` is about what parsing one word costs."""
        self._engine, self._parse, self._distinct = engine, parse, distinct
        self._unparsed = min(1000, _PARSING_WORK // max(1, work))
        self._hashes: set[int] = set()

    @property
    def log_remaining(self) -> float:
        return self._engine.log_remaining

    def draw(self, count: int, coverage: float | None = None) -> Draws:
        draws = self._engine.draw(count, coverage)
        words = draws.words()
        suspects = words[: self._unparsed]
        self._unparsed -= len(suspects)
        for word in words if self._distinct else ():
            if (digest := hash(word)) in self._hashes:
                suspects.append(word)
            self._hashes.add(digest)
        if suspects:
            self._parse(suspects)
        return draws
