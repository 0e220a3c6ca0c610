"""Guesses a linear recurrence with polynomial coefficients from the first terms of a series."""

from collections.abc import Sequence
from math import lcm
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

TERMS = 260
"""How many terms a guess is made from."""
_UNKNOWNS = 144
_SPARE_EQUATIONS = 12
_DEGREES = (1, 2, 3, 5, 8)
_SMALL_PRIME = 2**31 - 1
_MERSENNE_EXPONENTS = (127, 521, 2203, 19937)
"""Of primes large enough to read ever larger coefficients off their residues."""


class Recurrence(NamedTuple):
    """The sum over s of polynomials[s](n) * a[n - s] is 0."""

    polynomials: list[list[int]]
    """Each from its highest coefficient down."""

    @property
    def order(self) -> int:
        return len(self.polynomials) - 1

    def term(self, series: Sequence[mpz], n: int) -> mpz | None:
        """a[n] from the terms before it, or None if the recurrence fails there."""
        values = []
        for polynomial in self.polynomials:
            value = 0
            for coefficient in polynomial:
                value = value * n + coefficient
            values.append(value)
        if not values[0]:
            return None
        term, rest = divmod(
            -sum((value * series[n - s] for s, value in enumerate(values) if s and value), mpz()), values[0]
        )
        return None if rest else term


def _first_relation(matrix: NDArray[Any], prime: int) -> list[int] | None:
    """Modulo a prime: coefficients that cancel the columns up to the first that depends on earlier ones."""
    for column in range(matrix.shape[1]):
        candidates = np.flatnonzero(matrix[column:, column])
        if not len(candidates):
            return [*(int(-value % prime) for value in matrix[:column, column]), 1]
        matrix[[column, column + candidates[0]]] = matrix[[column + candidates[0], column]]
        pivot = matrix[column, column:] * int(gmpy2.invert(mpz(matrix[column, column]), prime)) % prime
        matrix[:, column:] = (matrix[:, column:] - np.outer(matrix[:, column], pivot)) % prime
        matrix[column, column:] = pivot
    return None


def _relation(series: Sequence[mpz], degree: int, unknowns: int, prime: int) -> list[int] | None:
    """From the last terms. Unknown s * (degree + 1) + d is the coefficient of n ** d * a[n - s]."""
    residues, (shift, power) = [term % prime for term in series], np.divmod(np.arange(unknowns), degree + 1)
    kind = np.int64 if prime == _SMALL_PRIME else object
    rows = range(max(int(shift[-1]), len(series) - 2 * unknowns - _SPARE_EQUATIONS), len(series))
    powers = np.array([[pow(n, d, prime) for d in range(degree + 1)] for n in rows], kind)
    return _first_relation(
        powers[:, power] * np.array(residues, kind)[np.array(rows)[:, None] - shift] % prime, prime
    )


def _as_fraction(residue: int, prime: int) -> tuple[int, int]:
    """The fraction with small terms that has this residue, by Euclid's algorithm."""
    bound, previous, current = gmpy2.isqrt(prime // 2), (prime, 0), (residue, 1)
    while current[0] > bound:
        quotient = previous[0] // current[0]
        previous, current = (
            current,
            (previous[0] - quotient * current[0], previous[1] - quotient * current[1]),
        )
    return current


def guess(series: Sequence[mpz]) -> Recurrence | None:
    """A recurrence that gives the last half of the terms. Nothing proves that it goes on doing so."""
    for degree in _DEGREES:
        if sketch := _relation(series, degree, _UNKNOWNS, _SMALL_PRIME):
            break
    else:
        return None
    for bits in _MERSENNE_EXPONENTS:
        if len(sketch) ** 3 * bits > 1 << 30:
            break
        prime = mpz(2) ** bits - 1
        fractions = [
            _as_fraction(value, prime) for value in _relation(series, degree, len(sketch), prime) or []
        ]
        common = lcm(*(int(denominator) for _, denominator in fractions))
        flat = [int(numerator * common // denominator) for numerator, denominator in fractions]
        polynomials = [flat[at : at + degree + 1][::-1] for at in range(0, len(flat), degree + 1)]
        found = Recurrence(polynomials)
        if polynomials and all(
            found.term(series, n) == series[n] for n in range(len(series) // 2, len(series))
        ):
            return found
    return None
