"""Bases and pair types, numbered as ViennaRNA numbers them."""

import re

from rnagen.errors import RnagenError

BASES = "NACGU"
"""N stands for every ambiguity code."""
AMBIGUOUS = "RYSWKMBDHVNX"
GAPS = "-._~"
PAIRS = ("CG", "GC", "GU", "UG", "AU", "UA")
"""Pair type t is PAIRS[t - 1], and 0 is no pair."""
MIN_HAIRPIN = 3
MAX_INTERIOR = 30

TWO_STRANDS = "two strands joined by '&' are not supported; fold one strand at a time"

_TIDY = str.maketrans(
    {letter.lower(): letter for letter in BASES + AMBIGUOUS}
    | {"t": "U", "T": "U"}
    | dict.fromkeys(GAPS + " \t\r\n")
)
_FOREIGN = re.compile(f"[^{BASES}{AMBIGUOUS}]")
_CODES = bytes(max(0, BASES.find(chr(byte))) for byte in range(256))


def clean_sequence(text: str) -> str:
    """Upper case, with U for T, and without gaps or white space."""
    sequence = text.translate(_TIDY)
    if foreign := _FOREIGN.search(sequence):
        if foreign[0] == "&":
            raise RnagenError(TWO_STRANDS)
        raise RnagenError(f"{foreign[0]!r} at position {foreign.start() + 1} is not a nucleotide")
    return sequence


def base_codes(sequence: str) -> bytes:
    """Each base of a clean sequence as its index in BASES."""
    return sequence.encode().translate(_CODES)
