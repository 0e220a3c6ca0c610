"""The text of a .wcfg file, which is a superset of NLTK's CFG and PCFG text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from lark import Lark, Token, UnexpectedInput

from rnagen import limits
from rnagen.errors import RnagenError, excerpt, located
from rnagen.grammar.energy import Energy, Term, checked_term, total
from rnagen.text import place_of

_LINE = r"""
    line: NAME "->" alternative ("|" alternative)*  -> rules
        | ("|" alternative)+                        -> more
        | "%" "start" NAME                          -> start
        | "%" "weight" STRING NUMBER                -> weight
    alternative: (NAME | STRING | factor | energy)*
    factor: "[" NUMBER "]"
    energy: "{" term (SIGN term)* "}"
    term: [SIGN] AMOUNT ["*" TERM ["(" SIZE ")"]]   -> scaled
        | [SIGN] TERM ["(" SIZE ")"]                -> plain

    NAME: /[\w\/](?:[\w\/^<>]|-(?!>))*/
    STRING: /"[^"]*"|'[^']*'/
    NUMBER: /[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?(\s*\/\s*[0-9]+)?/
    AMOUNT: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?(\s*\/\s*[0-9]+)?/
    TERM: /[A-Za-z_]\w*/
    SIZE: /[0-9]{1,6}/
    SIGN: "+" | "-"
    %ignore /\s+/
    %ignore /#.*/
"""
_MOST_DIGITS = 4000
_MOST_ENERGY = 1000


class Terminal(NamedTuple):
    text: str


class Rule(NamedTuple):
    left: str
    right: tuple[str | Terminal, ...]
    weight: Fraction
    energy: Energy
    line: int


@dataclass
class Rules:
    """A grammar as it is written."""

    name: str
    axiom: str = ""
    rules: list[Rule] = field(default_factory=list)
    weights: dict[str | Terminal, Fraction] = field(default_factory=dict)

    def terminals(self) -> list[Terminal]:
        return list(dict.fromkeys(s for rule in self.rules for s in rule.right if isinstance(s, Terminal)))


@cache
def _parser() -> Lark:
    return Lark(_LINE, start="line", parser="lalr", maybe_placeholders=True)


def _number(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    if len(text) > _MOST_DIGITS or abs(int(numerator.lower().partition("e")[2] or 0)) > _MOST_DIGITS:
        raise RnagenError(f"{excerpt(str(text))} is over the limit of {_MOST_DIGITS} digits")
    if denominator and not int(denominator):
        raise RnagenError(f"{text} divides by zero")
    return Fraction(numerator) / int(denominator or 1)


def _weight(text: str) -> Fraction:
    if (weight := _number(text)) < 0:
        raise RnagenError(f"the weight {text} is negative")
    return weight


def _energy(parts: list[Any]) -> Energy:
    terms = []
    for operator, part in zip(["+", *parts[1::2]], parts[::2], strict=True):
        sign, *rest = part.children
        amount, name, size = rest if part.data == "scaled" else ["1", *rest]
        if (coefficient := _number(amount)) > _MOST_ENERGY:
            raise RnagenError(f"{amount} is over the limit of {_MOST_ENERGY} for a number in an energy")
        term = checked_term(Term(str(name or ""), None if size is None else int(size)))
        terms.append({term: float(coefficient if (sign == "-") == (operator == "-") else -coefficient)})
    return total(*terms)


def _terminal(quoted: str) -> Terminal:
    if re.search(r"[\x00-\x1f]", quoted) or (
        len(quoted) > 3 and quoted[1:-1] != " ".join(quoted[1:-1].split())
    ):
        raise RnagenError(
            f"the terminal {excerpt(quoted[1:-1])} has white space that would be lost in the output"
        )
    return Terminal(str(quoted[1:-1]))


def _rule(left: str, parts: list[Any], line: int) -> Rule:
    symbols = [part for part in parts if isinstance(part, Token) and part not in ('""', "''")]
    factors, energies = (
        [p.children for p in parts if getattr(p, "data", "") == kind] for kind in ("factor", "energy")
    )
    if len(factors) > 1 or len(energies) > 1:
        raise RnagenError(
            f"an alternative has two {'weights' if len(factors) > 1 else 'energies'}; is a | missing?"
        )
    right = tuple(_terminal(symbol) if symbol.type == "STRING" else str(symbol) for symbol in symbols)
    return Rule(
        left,
        right,
        _weight(factors[0][0] if factors else "1"),
        _energy(energies[0]) if energies else {},
        line,
    )


def _statements(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The lines that are not comments. As in NLTK, one that ends with a backslash goes on."""
    pieces: list[str] = []
    for number, text in enumerate([*map(str.rstrip, lines), ""], 1):
        if text.lstrip().startswith("#"):
            text = ""
        pieces.append(text.removesuffix("\\"))
        if not text.endswith("\\"):
            if (whole := " ".join(pieces)).strip():
                yield number + 1 - len(pieces), whole
            pieces = []


def _parse(text: str) -> Any:
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        if getattr(getattr(error, "token", None), "type", "") == "$END":
            raise RnagenError(
                'syntax error: the line ends too early; a rule is A -> B "c" [weight]'
            ) from None
        rest = text[error.column - 1 :]
        hint = "; quote terminals with straight quotes, in pairs" * (rest[:1] in "\"'“”‘’().")
        raise RnagenError(f"syntax error at column {error.column}, at {excerpt(rest, 20)}{hint}") from None


def read_rules(lines: list[str], name: str) -> Rules:
    grammar, size = Rules(name), 0
    mentions: dict[str | Terminal, int] = {}
    for number, text in _statements(lines):
        with located(place_of(name, number)):
            tree = _parse(text)
            parts = tree.children
            if tree.data == "start":
                if grammar.axiom:
                    raise RnagenError("%start is given twice")
                grammar.axiom = str(parts[0])
                mentions[grammar.axiom] = number
            elif tree.data == "weight":
                if (terminal := _terminal(parts[0])) in grammar.weights:
                    raise RnagenError(f"the weight of {parts[0]} is given twice")
                grammar.weights[terminal], mentions[terminal] = _weight(parts[1]), number
            elif tree.data == "more" and not grammar.rules:
                raise RnagenError("syntax error: | continues no rule")
            else:
                left = str(parts.pop(0)) if tree.data == "rules" else grammar.rules[-1].left
                grammar.rules += [_rule(left, part.children, number) for part in parts]
                size += sum(1 + len(part.children) for part in parts)
                if size > limits.MAX_GRAMMAR_SYMBOLS:
                    raise RnagenError(
                        f"the grammar is over the limit of {limits.MAX_GRAMMAR_SYMBOLS:,} symbols"
                    )
    if not grammar.rules:
        raise RnagenError(f"{name} holds no rule")
    grammar.axiom = grammar.axiom or grammar.rules[0].left
    _check_defined(grammar, mentions)
    return grammar


def _check_defined(grammar: Rules, mentions: dict[str | Terminal, int]) -> None:
    defined = {*(rule.left for rule in grammar.rules), *grammar.terminals()}
    for symbol, line in [*mentions.items(), *((s, rule.line) for rule in grammar.rules for s in rule.right)]:
        if symbol not in defined:
            cause = (
                f"%weight names the terminal {excerpt(symbol.text)}, which no rule has"
                if isinstance(symbol, Terminal)
                else f"undefined symbol {excerpt(symbol)}; give it a rule, or quote it if it is a terminal"
            )
            raise RnagenError(f"{place_of(grammar.name, line)}: {cause}")
