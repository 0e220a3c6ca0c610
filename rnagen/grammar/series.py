"""Products of power series with integer coefficients, by Kronecker substitution."""

from collections.abc import Sequence

import gmpy2
from gmpy2 import mpz

_SCHOOLBOOK = 4


def product(first: Sequence[mpz], second: Sequence[mpz]) -> list[mpz]:
    """Of two polynomials whose coefficients are not negative: one multiplication of two long integers."""
    size = len(first) + len(second) - 1
    if len(first) <= _SCHOOLBOOK:
        terms = [mpz()] * size
        for i, a in enumerate(first):
            for j, b in enumerate(second):
                terms[i + j] += a * b
        return terms
    bits = max(first).bit_length() + max(second).bit_length() + size.bit_length()
    terms = gmpy2.unpack(gmpy2.pack(list(first), bits) * gmpy2.pack(list(second), bits), bits)
    return [*terms, *[mpz()] * (size - len(terms))]


class RelaxedProduct:
    """The product of two series without constant terms, which are still being computed from it.

    Each block of either series is multiplied as soon as it is known (van der Hoeven's method).
    """

    def __init__(self, first: Sequence[mpz], second: Sequence[mpz], length: int) -> None:
        self._first, self._second, self._terms = first, second, [mpz()] * (length + 1)

    def term(self, n: int) -> mpz:
        """Call for n = 2, 3... in turn, once both series are known up to n - 1."""
        size = 1
        while n % size == 0 and n >= 2 * size:
            room = min(size, len(self._terms) - n)
            early, late = slice(size, size + room), slice(n - size, n - size + room)
            for one, other in [(early, late), (late, early)][: 2 if n > 2 * size else 1]:
                terms = product(self._first[one], self._second[other])
                for at, term in zip(range(n, len(self._terms)), terms, strict=False):
                    self._terms[at] += term
            size *= 2
        term, self._terms[n] = self._terms[n], mpz()
        return term
