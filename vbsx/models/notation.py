"""Formulas as text. A format's dialect says how it spells names and functions; the brackets are the same for all."""

from collections.abc import Sequence
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from vbsx.models.errors import InputError
from vbsx.models.formulas import Call, Formula, Quantity, parts
from vbsx.models.functions import OPERATORS
from vbsx.models.scalars import spell
from vbsx.models.symbols import Criterion, Parameter

MAX_LENGTH = 100_000
"""Of one formula's text. Text cannot share a part as a formula does, so it could be exponentially longer."""

_OTHER, _SUM, _PRODUCT, _ATOM = range(4)
_RANKS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT}
_SHORT = Context(prec=30, Emin=-400, traps=[Inexact])


def exact_text(value: Fraction) -> str:
    """A short decimal without an exponent where there is one, and otherwise a ratio: "0.25", "1/3"."""
    try:
        return f"{_SHORT.divide(Decimal(value.numerator), Decimal(value.denominator)):f}"
    except Inexact:
        return spell(value)


class Printer:
    """Call it on a number or a formula. A dialect overrides the public methods, and may raise `InputError` in them.

    Programs rank only + - * / alike, so anything else that is no name, number or call is put in brackets.
    """

    def __init__(self) -> None:
        self._seen: set[int] = set()
        self._texts: dict[int, tuple[Formula, str | InputError, int]] = {}

    def name(self, symbol: Parameter | Criterion) -> str:
        return symbol.name

    def number(self, value: Fraction) -> str:
        """With no sign."""
        return exact_text(value)

    def call(self, function: str, arguments: Sequence[str]) -> str:
        """It must stand as an operand with no brackets."""
        return f"{function}({', '.join(arguments)})"

    def operator(self, function: str) -> str | None:
        """The sign of an operator other than + - * /, or None to write it as a `call`."""
        return function

    def abridged(self, text: str) -> str:
        """Something shorter that stands for a part, or its text."""
        if len(text) > MAX_LENGTH:
            raise InputError(f"a formula would be longer than the limit of {MAX_LENGTH:,} characters")
        return text

    def __call__(self, stated: Quantity) -> str:
        for part in parts([stated], self._seen) if isinstance(stated, Formula) else ():
            try:
                text, rank = self._written(part)
                short = self.abridged(text)
                self._texts[id(part)] = (part, short, rank if short == text else _ATOM)
            except InputError as error:  # it may be in the definition of a parameter, whose name is all that is wanted
                self._texts[id(part)] = (part, error, _ATOM)
        return self._operand(stated, _OTHER)

    def _written(self, part: Formula) -> tuple[str, int]:
        if isinstance(part, Parameter | Criterion):
            return self.name(part), _ATOM
        assert isinstance(part, Call)
        function, operands = part.function, part.operands
        if function == "-" and operands[0] == 0:
            return f"-{self._operand(operands[1], _ATOM)}", _SUM
        if rank := _RANKS.get(function):
            return f"{self._operand(operands[0], rank)} {function} {self._operand(operands[1], rank + 1)}", rank
        if function in OPERATORS and (sign := self.operator(function)):
            return f" {sign} ".join(self._operand(each, _ATOM) for each in operands), _OTHER
        return self.call(function, [self._operand(each, _OTHER) for each in operands]), _ATOM

    def _operand(self, stated: Quantity, least: int) -> str:
        if isinstance(stated, Formula):
            _, text, rank = self._texts[id(stated)]
            if isinstance(text, InputError):
                raise InputError(text.cause)
        else:
            text = "-" * (stated < 0) + self.number(abs(stated))
            rank = _SUM if stated < 0 else _PRODUCT if "/" in text else _ATOM
        return text if rank >= least else f"({text})"
