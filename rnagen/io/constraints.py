"""A hard constraint, given as its notation or in a file."""

import os
import re

from rnagen.errors import RnagenError, excerpt
from rnagen.io.records import first_word
from rnagen.text import place_of, read_lines

_NOTATION = re.compile(r"[.x|<>()&+]+")


def is_notation(text: str) -> bool:
    """False for the name of a file. Mistyped notation is still notation, so that its error says where."""
    if os.path.isfile(text):  # noqa: PTH113 (a Path raises on a name that is too long)
        return False
    return "/" not in text and 2 * len(re.findall(r"[.x|<>()\[\]]", text)) > len(text)


def read_constraints(given: str) -> dict[str, str]:
    """Constraints by the id of their `>` header. Sequence lines, as in RNAfold's input, are passed over."""
    if is_notation(given):
        return {"": given}
    found: dict[str, str] = {}
    name = ""
    for number, text in enumerate(map(str.strip, read_lines(given)), 1):
        if not text or text[0] in "#;":
            continue
        if _NOTATION.fullmatch(piece := text.split()[0]) and text[:2] != "> ":
            found[name] = found.get(name, "") + piece
        elif text[0] == ">":
            if (name := first_word(text[1:])) in found:
                raise RnagenError(f"{place_of(given, number)}: duplicate id {excerpt(name)}")
        elif not text.isalpha():
            raise RnagenError(
                f"{place_of(given, number)}: {excerpt(text)} is not a constraint made of . x | < > ( )"
            )
    if not found:
        raise RnagenError(f"{given} holds no constraint")
    return found


def constraint_for(constraints: dict[str, str], name: str) -> str:
    """The constraint with the sequence's id, or the only one."""
    if name not in constraints and len(constraints) > 1:
        raise RnagenError(
            f"the constraint file has several constraints, and none with the id {excerpt(name)}"
        )
    return constraints.get(name) or next(iter(constraints.values()))
