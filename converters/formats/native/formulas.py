"""The formulas of `.vbs.json`. The grammar is small and its own, so that it need never change with another format's."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from vbsx.models import Criterion, InputError, Parameter
from vbsx.models.errors import nearest
from vbsx.models.formulas import Call, Quantity
from vbsx.models.functions import FUNCTIONS, OPERATORS
from vbsx.models.notation import Printer
from vbsx.models.scalars import fraction

_LONGEST = 200
_NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"""(?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?) | (?P<operator>[<>=!]=|[-+*/^%<>]|(?:and|or)\b)
    | (?P<call>{_NAME})\s*\( | (?P<name>{_NAME}) | `(?P<quoted>(?:[^`]|``)++)`
    | \#(?P<term>[0-9]{{1,9}}) | (?P<mark>\S)""",
    re.VERBOSE,
)
_NEGATE = "negate"
_RANKS = {"+": 1, "-": 1, "*": 2, "/": 2, _NEGATE: 3}


class Application(NamedTuple):
    function: str
    arity: int


Reference = str | int
"""The name of a parameter, or the number of a term."""
Postfix = list[Fraction | Reference | Application]


class NativePrinter(Printer):
    """A long part becomes one of `terms`, and is written once however often it is used."""

    def __init__(self) -> None:
        super().__init__()
        self.terms: dict[str, int] = {}

    def name(self, symbol: Parameter | Criterion) -> str:
        if isinstance(symbol, Criterion):
            raise InputError(f"the criterion {symbol.name!r} is used outside a utility or a payoff")
        plain = re.fullmatch(_NAME, symbol.name) and symbol.name not in OPERATORS
        return symbol.name if plain else f"`{symbol.name.replace('`', '``')}`"

    def abridged(self, text: str) -> str:
        return text if len(text) <= _LONGEST else f"#{self.terms.setdefault(text, len(self.terms) + 1)}"


def postfix(text: str) -> Postfix:
    """By the shunting-yard algorithm, so that no depth is too great."""
    output: Postfix = []
    waiting: list[Application] = []  # operators, and open brackets with the arguments that they have so far
    after_operand = False

    def close(rank: int) -> None:
        while waiting and waiting[-1].function[-1] != "(" and _RANKS.get(waiting[-1].function, 0) >= rank:
            output.append(waiting.pop())

    for token in _TOKEN.finditer(text):
        kind = str(token.lastgroup)
        word = token[kind]
        if not after_operand and kind in ("number", "name", "quoted", "term"):
            output.append(
                fraction(word) if kind == "number" else int(word) if kind == "term" else word.replace("``", "`")
            )
            after_operand = True
        elif not after_operand and (kind == "call" or word in ("(", "-")):
            waiting.append(Application(_NEGATE if word == "-" else word.removesuffix("(") + "(", 1))
        elif after_operand and kind == "operator":
            if waiting and waiting[-1].function[-1] != "(" and not {word, waiting[-1].function} <= _RANKS.keys():
                raise InputError(f"the formula {text[:60]!r} needs brackets to say whether {word!r} comes first")
            close(_RANKS.get(word, 0))
            waiting.append(Application(word, 2))
            after_operand = False
        elif after_operand and kind == "mark" and word in ",)":
            close(0)
            if not waiting or (word == "," and waiting[-1].function == "("):
                raise InputError(f"the formula {text[:60]!r} has a stray {word!r}")
            function, count = waiting.pop()
            after_operand = word == ")"
            if word == ",":
                waiting.append(Application(function, count + 1))
            elif function != "(":
                output.append(Application(function[:-1], count))
        else:
            raise InputError(f"the formula {text[:60]!r} has a stray {token[0][:40]!r}")
    close(0)
    if waiting or not after_operand:
        raise InputError(f"the formula {text[:60]!r} is not finished")
    return output


def built(steps: Postfix, known: Mapping[Reference, Quantity]) -> Quantity:
    stack: list[Quantity] = []
    for step in steps:
        if isinstance(step, Application):
            operands = stack[-step.arity :]
            del stack[-step.arity :]
            function, operands = (
                ("-", [Fraction(0), *operands]) if step.function == _NEGATE else (step.function, operands)
            )
            if function not in FUNCTIONS:
                raise InputError(f"there is no function {function!r}; {nearest(function, FUNCTIONS, 'functions')}")
            stack.append(Call.folded(function, operands))
        elif isinstance(step, Fraction) or step in known:
            stack.append(step if isinstance(step, Fraction) else known[step])
        else:
            raise InputError(
                f"there is no term #{step}" if isinstance(step, int) else f"there is no parameter {step!r}"
            )
    return stack[0]
