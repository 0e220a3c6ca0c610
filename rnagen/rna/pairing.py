"""Which bases of a sequence may pair, and which must."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rnagen.errors import RnagenError
from rnagen.rna.alphabet import BASES, MIN_HAIRPIN, PAIRS, TWO_STRANDS, base_codes
from rnagen.rna.conditions import UNSUPPORTED, Conditions
from rnagen.rna.dotbracket import pairs_of

NON_CANONICAL = "non-canonical pair"
NO_GU = "GU pair (--noGU)"
TOO_WIDE = "pair spans more than --maxBPspan"
SHORT_HAIRPIN = f"hairpin under {MIN_HAIRPIN} bases"
BROKEN_CONSTRAINT = "broken constraint"
UNMEETABLE = "no structure meets the constraint"


def pair_types(no_gu: bool) -> NDArray[np.int32]:
    """The type of the pair of any two base codes."""
    types = np.zeros((len(BASES), len(BASES)), np.int32)
    for number, pair in enumerate(PAIRS, 1):
        if not (no_gu and pair in ("GU", "UG")):
            types[BASES.index(pair[0]), BASES.index(pair[1])] = number
    return types


@dataclass(frozen=True)
class Pairing:
    """Bases i < j may pair if their type is not 0, j - i < span, and opens[i] == closes[j].

    `opens` and `closes` name the innermost constrained pair around a base, which no pair may cross. The
    two ends of a constrained pair share a name of their own, and a direction that a base may not take
    has a name that matches nothing.
    """

    sequence: str
    bases: NDArray[np.uint8]
    types: NDArray[np.int32]
    span: int
    opens: NDArray[np.int32]
    closes: NDArray[np.int32]
    must_pair: NDArray[np.bool_]

    CANNOT_OPEN = -1
    CANNOT_CLOSE = -2

    @classmethod
    def of(cls, sequence: str, conditions: Conditions, min_hairpin: int = MIN_HAIRPIN) -> Self:
        length = len(sequence)
        pairing = cls(
            sequence,
            np.frombuffer(bytearray(base_codes(sequence)), np.uint8),
            pair_types(conditions.noGU),
            min(length, conditions.maxBPspan or length),
            np.zeros(length, np.int32),
            np.zeros(length, np.int32),
            np.zeros(length, np.bool_),
        )
        if conditions.constraint is not None:
            pairing._constrain(conditions.constraint, conditions.enforceConstraint, min_hairpin)
        return pairing

    def objection(self, i: int, j: int) -> str | None:
        """Why bases i < j may not pair."""
        if not self.types[self.bases[i], self.bases[j]]:
            return NO_GU if self.sequence[i] + self.sequence[j] in PAIRS else NON_CANONICAL
        if j - i >= self.span:
            return TOO_WIDE
        return None if self.opens[i] == self.closes[j] else BROKEN_CONSTRAINT

    def _constrain(self, constraint: str, enforce: bool, min_hairpin: int) -> None:
        """Apply ViennaRNA's notation with its meaning: only `|` and `( )` can force a base to pair."""
        _check_notation(constraint, len(self.sequence))
        try:
            pairs = pairs_of(constraint.translate(str.maketrans("x|<>", "....")))
        except RnagenError as error:
            raise RnagenError(f"in the constraint, {error}") from None
        for i, j in pairs:
            if objection := self.objection(i, j) or (SHORT_HAIRPIN if j - i <= min_hairpin else None):
                bases = f"{self.sequence[i]}{i + 1} with {self.sequence[j]}{j + 1}"
                raise RnagenError(f"{UNMEETABLE}: it pairs {bases} ({objection})")
        enclosing = [0]
        for position, symbol in enumerate(constraint):
            opens = closes = enclosing[-1]
            if symbol == "(":
                enclosing.append(2 * position + 2)
                opens = enclosing[-1] - 1
            elif symbol == ")":
                closes = enclosing.pop() - 1
            self.opens[position] = self.CANNOT_OPEN if symbol in "x>)" else opens
            self.closes[position] = self.CANNOT_CLOSE if symbol in "x<(" else closes
            self.must_pair[position] = enforce and symbol in "|()"


def _check_notation(constraint: str, length: int) -> None:
    for position, symbol in enumerate(constraint, 1):
        if symbol not in ".x|<>()":
            known = {"&": TWO_STRANDS, "+": UNSUPPORTED["gquad"]}.get(symbol)
            raise RnagenError(
                known or f"{symbol!r} at position {position} of the constraint is not one of . x | < > ( )"
            )
    if len(constraint) != length:
        raise RnagenError(f"the constraint has {len(constraint)} positions, and the sequence has {length}")
