"""SilverDecisions' math.js: numbers, formulas and the code that defines variables.

Random draws, and the parts of math.js that are not supported, take the values that the file has saved for them.
"""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from converters.formats.common.calculator import Calculator, Function, Scope, Value
from converters.formats.common.functions import MATHJS
from converters.formats.common.syntax import NAME, Grammar, UnsupportedError
from vbsx.models import InputError, warn
from vbsx.models.numbers import fraction

CONSTANTS: Scope = {
    **dict.fromkeys(["e", "E"], fraction(math.e)),
    **dict.fromkeys(["pi", "PI"], fraction(math.pi)),
    "true": Fraction(1),
    "false": Fraction(0),
}

_DRAW = re.compile(
    r"\b(?:random|randomInt|pickRandom|Uniform|Exponential|Normal|Pareto|Weibull|Triangular|Trapezoidal|LogNormal"
    r"|Gamma|Loglogistic|Erlang|Bernoulli|Binomial|Geometric|Poisson)\s*\("
)
_ASSIGNMENT = re.compile(rf"({NAME})\s*+(?:\(([^()]*)\)\s*+)?=(?!=)(.*)", re.DOTALL)
_MIXED = re.compile(r"([+-]?)([0-9]+) ([0-9]+/[0-9]+)")
_RECURRING = re.compile(r"([+-]?)([0-9]{1,99}\.([0-9]{0,99}))\(([0-9]{1,99})\)")


class Interpreter:
    def __init__(self, size: int) -> None:
        self._calculator = Calculator(MATHJS, Grammar(mathjs=True), size)

    def number(self, given: object, scope: Scope, saved: object = None) -> Fraction:
        """A payoff or probability. `saved` is the result that the file holds for it."""
        if type(given) not in (str, int, Decimal):
            raise InputError("it is missing" if given is None else "it is not a number or a formula")
        text = str(given).partition("#")[0].strip()
        literal = _literal(text) if " " in text or "(" in text else None
        return self._value(text, scope, saved) if literal is None else literal

    def run(self, code: str, outer: Scope, saved: Scope) -> Scope:
        """The scope after `code`. `saved` has the values that the file holds for that scope."""
        if not code.strip():
            return outer
        self._calculator.spend(len(outer) // 20)
        scope = dict(outer)
        statements = list(assignments(code))
        last = {name: index for index, (name, _, _) in enumerate(statements)}
        for index, (name, parameters, text) in enumerate(statements):
            try:
                if parameters is None:
                    scope[name] = self._value(text, scope, saved.get(name) if last[name] == index else None)
                else:
                    names = tuple(re.findall(NAME, parameters))
                    scope[name] = Function(names, self._calculator.formula(text).term, scope)
            except InputError as error:
                scope[name] = error
                if not isinstance(error, UnsupportedError):
                    warn(f"the variable {name!r} has no value: {error.cause}")
        return scope

    def _value(self, text: str, scope: Scope, saved: object) -> Fraction:
        try:
            return self._calculator.value(text, scope)
        except UnsupportedError as error:
            value, drawn = saved_number(saved), _DRAW.search(text)
            if value is None and drawn:
                raise UnsupportedError(f"{text[:60]!r} is a random draw, and the file has not saved one") from None
            if value is None:
                raise
            if not drawn:
                warn(f"{error.cause}; the value saved in the file is used")
            return value


def assignments(code: str) -> Iterator[tuple[str, str | None, str]]:
    """Each statement's name, its parameters if it defines a function, and its formula."""
    for statement in _statements(re.sub(r"#.*", "", code)):
        if assignment := _ASSIGNMENT.fullmatch(statement):
            yield assignment[1], assignment[2], assignment[3].strip()
        if re.search(r"(?<![<>=!])=(?!=)", assignment[3] if assignment else statement):
            raise InputError(f"the code has a statement that is not a plain assignment: {statement[:60]!r}")


def saved_scope(saved: object) -> dict[str, Value]:
    values = {name: saved_number(each) for name, each in saved.items()} if isinstance(saved, dict) else {}
    return {name: value for name, value in values.items() if value is not None}


def saved_number(saved: object) -> Fraction | None:
    try:
        literal = _literal(saved) if isinstance(saved, str) else None
        return fraction(saved) if literal is None else literal
    except InputError:
        return None


def _statements(code: str) -> Iterator[str]:
    """Lines and semicolons end a statement, except inside brackets or after an operator."""
    start = depth = 0
    for mark in re.finditer(r"[-+*/^=?:,]\s++|[\n;()\[\]{}]", code):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] in ("\n", ";") and depth <= 0:
            yield code[start : mark.start()].strip()
            start, depth = mark.end(), 0
    yield code[start:].strip()


def _literal(text: str) -> Fraction | None:
    """The forms that the program reads as one fraction before it tries math.js: `-2 1/2` and `0.1(6)`."""
    if found := _MIXED.fullmatch(text):
        size = fraction(found[2]) + fraction(found[3])
    elif found := _RECURRING.fullmatch(text):
        size = fraction(found[2]) + Fraction(int(found[4]), (10 ** len(found[4]) - 1) * 10 ** len(found[3]))
    else:
        return None
    return -size if found[1] == "-" else size
