"""A safe evaluator for the formulas of tree files, with limits on nesting, on numbers and on work."""

import math
import re
from collections import ChainMap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from converters.formats.common.syntax import (
    MAX_NESTING,
    NUMBER,
    TOO_DEEP,
    Call,
    Chain,
    Formula,
    Grammar,
    Term,
    UnsupportedError,
    Vocabulary,
    parse,
)
from vbsx.models.errors import InputError
from vbsx.models.functions import MAX_BITS, OPERATORS, Functions, Result, bits
from vbsx.models.numbers import fraction

MAX_STEPS = 1_000_000
"""The work allowed for a file's formulas, besides `STEPS_PER_CHARACTER` for each character of the file."""
STEPS_PER_CHARACTER = 2

_PLAIN = re.compile(rf"[+-]?(?:(?>{NUMBER})|[0-9]+/[0-9]+)")


@dataclass(frozen=True, eq=False)
class Function:
    """A function that a file defines. It sees the scope of its definition."""

    parameters: tuple[str, ...]
    body: Term
    scope: "Scope"


Value = Fraction | Function | InputError
"""An error stands for a variable that has no value; it is raised only if the variable is used."""
Scope = Mapping[str, Value]


class Calculator:
    """Evaluates the formulas of one file, which has `size` characters and declares the free-text `names`."""

    def __init__(self, functions: Functions, grammar: Grammar, size: int, names: Collection[str] = ()) -> None:
        self._functions, self._grammar, self._vocabulary = functions, grammar, Vocabulary(names)
        self._formulas: dict[str, Formula] = {}
        self._limit = MAX_STEPS + STEPS_PER_CHARACTER * size
        self._steps = 0

    def formula(self, text: str) -> Formula:
        if text not in self._formulas:
            try:
                plain = _PLAIN.fullmatch(text)
                formula = Formula(fraction(text), ()) if plain else parse(text, self._grammar, self._vocabulary)
            except InputError as error:
                raise _within(text, error) from None
            self._formulas[text] = formula
        return self._formulas[text]

    def value(self, text: str, scope: Scope) -> Fraction:
        term = self.formula(text).term
        if type(term) is Fraction:
            return term
        try:
            return self._value(term, scope, 0)
        except InputError as error:
            raise _within(text, error) from None

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._limit:
            raise InputError(f"the file's formulas take more than the limit of {self._limit:,} steps")

    def _value(self, term: Term, scope: Scope, depth: int) -> Fraction:
        self.spend(1)
        if depth > 2 * MAX_NESTING:
            raise InputError(TOO_DEEP)
        if isinstance(term, Chain):
            value = self._value(term.first, scope, depth + 1)
            for mark, operand in term.rest:
                value = self._apply(mark, OPERATORS[mark], [value, self._value(operand, scope, depth + 1)])
            return value
        if isinstance(term, Call):
            return self._call(term, scope, depth + 1)
        return _variable(term, scope) if isinstance(term, str) else term

    def _call(self, call: Call, scope: Scope, depth: int) -> Fraction:
        if call.function == "if" and len(call.arguments) == 3:
            condition, if_true, if_false = call.arguments
            return self._value(if_true if self._value(condition, scope, depth) else if_false, scope, depth)
        defined = scope.get(call.function)
        if not isinstance(defined, Function) and call.function not in self._functions:
            if call.function in scope:
                _variable(call.function, scope)
            raise UnsupportedError(f"{call.function!r} is not a supported function or a defined variable")
        arguments = [self._value(argument, scope, depth) for argument in call.arguments]
        if not isinstance(defined, Function):
            return self._apply(call.function, self._functions[call.function], arguments)
        if len(arguments) != len(defined.parameters):
            raise InputError(f"{call.function!r} does not take {len(arguments)} arguments")
        given: dict[str, Value] = dict(zip(defined.parameters, arguments, strict=True))
        return self._value(defined.body, ChainMap(given, defined.scope), depth)  # type: ignore[arg-type]

    def _apply(self, name: str, function: Callable[..., Result], arguments: list[Fraction]) -> Fraction:
        length = sum(map(bits, arguments))
        # Arithmetic on long numbers takes time in the square of their length.
        self.spend(length**2 // 500_000)
        try:
            result = function(*arguments)
            approximate = float(result)
            if math.isinf(approximate):
                raise OverflowError
        except ZeroDivisionError:
            raise InputError("it divides by zero") from None
        except OverflowError:
            raise InputError("a number is too large: the limit is about 1.8e308") from None
        except ValueError:
            shown = ", ".join(f"{float(argument):g}" for argument in arguments[:4])
            raise InputError(f"{name!r} is not defined for ({shown})") from None
        except TypeError:
            raise UnsupportedError(f"{name!r} is not supported with {len(arguments)} arguments") from None
        exact = fraction(result)
        self.spend(bits(exact) // 200)
        return exact if bits(exact) <= MAX_BITS else fraction(approximate)


class Definitions:
    """Variables defined by formulas over each other, in any order, and evaluated when first needed.

    `fixed` values override the formulas. `lines` say where the definitions are.
    """

    def __init__(
        self, calculator: Calculator, texts: Mapping[str, str], lines: Mapping[str, int | None], fixed: Scope
    ) -> None:
        self._calculator, self._texts, self._lines, self._fixed = calculator, texts, lines, fixed
        self._values = dict(fixed)

    def value(self, text: str) -> Fraction:
        for name in self._calculator.formula(text).names:
            if self._pending(name):
                self._resolve(name)
        return self._calculator.value(text, self._values)

    def assigned(self, name: str, value: Fraction) -> "Definitions":
        """The same definitions with one variable set; those that depend on it follow."""
        self._calculator.spend(len(self._fixed))
        return Definitions(self._calculator, self._texts, self._lines, {**self._fixed, name: value})

    def _pending(self, name: str) -> bool:
        return name in self._texts and name not in self._values

    def _resolve(self, wanted: str) -> None:
        stack, waiting = [wanted], set()
        while stack:
            name = stack[-1]
            try:
                needed = list(filter(self._pending, self._calculator.formula(self._texts[name]).names))
                if name in waiting and needed:
                    raise InputError("it is defined in terms of itself")
                if not needed and self._pending(name):
                    self._values[name] = self._calculator.value(self._texts[name], self._values)
            except InputError as error:
                raise InputError(f"variable {name!r}: {error.cause}", line=self._lines.get(name)) from None
            waiting.add(name)
            stack += needed
            if not needed:
                stack.pop()


def _variable(name: str, scope: Scope) -> Fraction:
    value = scope.get(name)
    if isinstance(value, Fraction):
        return value
    if isinstance(value, InputError):
        raise type(value)(f"{name!r} has no value: {value.cause[-300:]}")
    raise InputError(f"{name!r} is not defined" if value is None else f"{name!r} is a function, not a number")


def _within(text: str, error: InputError) -> InputError:
    shown = text if len(text) <= 60 else f"{text[:57]}..."
    return type(error)(f"cannot evaluate {shown!r}: {error.cause}")
