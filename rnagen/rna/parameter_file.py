"""Checks a ViennaRNA parameter file, whose own reader skips what it does not understand."""

import re

from rnagen.errors import RnagenError, excerpt
from rnagen.text import place_of

_HEADER = "## RNAfold parameter file v2.0"
_SHAPES = {
    "stack": (7, 7),
    r"mismatch_(hairpin|inter(nal|ior)(_1n|_23)?|multi|exterior)": (35, 5),
    "dangle[53]": (7, 5),
    "int11": (245, 5),
    "int21": (1225, 5),
    "int22": (2304, 4),
    "hairpin|bulge|inter(nal|ior)": (1, 31),
    "ML_params": (1, 6),
    "NINIO": (1, 3),
    "Misc": (1, 4),
}
"""Rows and columns by the name of a section. ViennaRNA wants each row on a new line."""
_MOTIF_LENGTHS = {"Triloops": 5, "Tetraloops": 6, "Hexaloops": 8}
_MOST_MOTIFS = 40
_ENTRY = re.compile(r"[-+]?\d{1,6}|10000000|INF|DEF|NST|[*x]", re.ASCII)

_Lines = list[tuple[int, list[str]]]


def _sections(lines: list[str]) -> list[tuple[int, str, _Lines]]:
    sections: list[tuple[int, str, _Lines]] = [(1, "", [])]
    for number, line in enumerate(lines, 1):
        text = "".join(part.partition("/*")[0] for part in line.split("*/")).strip()
        if text.startswith("#"):
            if name := re.fullmatch(r"#\s*(\w+)", text):
                sections.append((number, name[1], []))
        elif text:
            sections[-1][2].append((number, text.split()))
    return sections[1:]


def _table(path: str, line: int, name: str, body: _Lines) -> list[str]:
    plain = name.removesuffix("_enthalpies")
    shape = next((shape for pattern, shape in _SHAPES.items() if re.fullmatch(pattern, plain)), None)
    if shape is None:
        raise RnagenError(f"{place_of(path, line)}: {excerpt(name)} is not a section of a parameter file")
    rows, columns = shape
    entries = [(number, entry) for number, words in body for entry in words]
    if name == "Misc":  # ViennaRNA reads no further
        entries = entries[:columns]
    for at, (number, entry) in enumerate(entries):
        if not _ENTRY.fullmatch(entry) or (entry == "x" and at % columns == 0):
            raise RnagenError(f"{place_of(path, number)}: {excerpt(entry)} is not an energy in 0.01 kcal/mol")
    if len(entries) != rows * columns:
        raise RnagenError(
            f"{place_of(path, line)}: {name} needs {rows * columns} values, and has {len(entries)}"
        )
    return [
        " ".join(entry for _, entry in entries[at : at + columns]) for at in range(0, len(entries), columns)
    ]


def _motifs(path: str, line: int, name: str, body: _Lines) -> list[str]:
    for number, words in body:
        if not re.fullmatch(
            rf"[ACGUT]{{{_MOTIF_LENGTHS[name]}}}( [-+]?\d{{1,6}}){{2}}", " ".join(words), re.ASCII
        ):
            cause = f"a line of {name} has {_MOTIF_LENGTHS[name]} bases, an energy and an enthalpy"
            raise RnagenError(f"{place_of(path, number)}: {cause}")
    if len(body) > _MOST_MOTIFS:
        raise RnagenError(f"{place_of(path, line)}: ViennaRNA holds at most {_MOST_MOTIFS} {name}")
    return [" ".join(words) for _, words in body]


def checked_parameters(path: str, lines: list[str]) -> str:
    """The file's content, laid out as ViennaRNA expects it."""
    sections = _sections(lines)
    if not any(_HEADER in " ".join(line.split()) for line in lines[:20]) or not sections:
        raise RnagenError(f"{path} is not a ViennaRNA parameter file, which starts with {_HEADER!r}")
    tidy = [_HEADER]
    for line, name, body in sections:
        if name == "END":
            break
        tidy += ["", f"# {name}", *(_motifs if name in _MOTIF_LENGTHS else _table)(path, line, name, body)]
    return "\n".join([*tidy, "", "# END", ""])
