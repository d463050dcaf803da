"""Formulas in math.js, as a payoff or a probability may have them: with no `=`."""

import re
from collections.abc import Sequence
from fractions import Fraction

from converters.formats.common.names import identifier, mapping
from converters.formats.common.tree_writing import warn_of_renaming, within
from converters.formats.silverdecisions.mathjs import KEYWORDS, SPELLINGS
from converters.formats.silverdecisions.objective import TITLE
from vbsx.models import Criterion, DecisionTree, Parameter
from vbsx.models.formulas import Quantity, apply
from vbsx.models.functions import OPERATORS
from vbsx.models.notation import Printer

_LETTER = "A-Za-z_À-ÖØ-öø-ɏΑ-ΡΣ-ω"
_RESERVED = {
    *KEYWORDS,
    *SPELLINGS.values(),
    *("true", "false", "null", "undefined", "NaN", "end", "fraction", "round"),
    # What every JavaScript object has, and what the program takes for a sign of something else.
    *("constructor", "toString", "toLocaleString", "valueOf", "hasOwnProperty", "isPrototypeOf", "length", "mathjs"),
}


class MathJsPrinter(Printer):
    def __init__(self, parameters: Sequence[Parameter]) -> None:
        super().__init__()
        self._names = mapping((each.name for each in parameters), _allowed)
        warn_of_renaming(TITLE, self._names)

    def name(self, symbol: Parameter | Criterion) -> str:
        return self._names[symbol.name]

    def number(self, value: Fraction) -> str:
        """A ratio of numbers beyond the floats would be no number to the program."""
        return repr(float(value)) if max(value.as_integer_ratio()) > 10**300 else super().number(value)

    def operator(self, function: str) -> str | None:
        return None if function in SPELLINGS else function

    def call(self, function: str, arguments: Sequence[str]) -> str:
        if function == "if":
            return "({} ? {} : {})".format(*arguments)
        return "(0 / 0)" if function == "undefined" else super().call(SPELLINGS[function], arguments)


def printable(tree: DecisionTree) -> DecisionTree:
    rewrites = {"round": _round_half_up, "lgamma": lambda value: apply("log", abs(apply("gamma", value)))}
    return within(tree, {*OPERATORS, *SPELLINGS, "if", "undefined"}, rewrites, TITLE)


def _round_half_up(value: Quantity, places: Quantity = Fraction(0)) -> Quantity:
    scale = apply("^", 10, places)
    return apply("floor", value * scale + Fraction(1, 2)) / scale


def _allowed(name: str) -> str:
    word = name if re.fullmatch(rf"(?!__)[{_LETTER}][{_LETTER}0-9]*", name) else identifier(name)
    return f"x{word}" if word.startswith("Infinity") else f"{word}_" if word in _RESERVED else word
