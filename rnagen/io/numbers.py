"""Numbers as the cells of a table."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

_WIDE = Context(12, Emin=MIN_EMIN, Emax=MAX_EMAX)


def from_log(log: float) -> str:
    """exp(log) to 12 digits, even where a double cannot hold it."""
    return f"{math.exp(log):.12g}" if abs(log) < 700 or math.isinf(log) else f"{_WIDE.exp(Decimal(log)):e}"


def exact(value: Fraction) -> str:
    """Through gmpy2, which is quick and has no limit on digits."""
    from gmpy2 import mpz

    return f"{mpz(value.numerator)}" + (f"/{mpz(value.denominator)}" if value.denominator > 1 else "")


def energy(value: float | None) -> str:
    """In kcal/mol, with two to six decimals; empty for none."""
    if value is None or not math.isfinite(value):
        return ""
    text = f"{round(float(value), 6) + 0.0:.6f}"
    return text[:-4] + text[-4:].rstrip("0")
