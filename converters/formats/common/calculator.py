"""A safe evaluator for the formulas of tree files, with limits on nesting, on numbers and on work.

What rests on a parameter comes out as a formula of the model, and all else as a number.
"""

import re
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from converters.formats.common.functions import Functions
from converters.formats.common.syntax import (
    MAX_NESTING,
    NUMBER,
    TOO_DEEP,
    Call,
    Chain,
    Expression,
    Parser,
    Term,
    UnsupportedError,
)
from vbsx.models.errors import InputError
from vbsx.models.formulas import Formula, Quantity, apply, quantity, result_of, value_of
from vbsx.models.functions import bits
from vbsx.models.scalars import fraction

MAX_STEPS = 1_000_000
"""The work allowed for a file's formulas, besides `STEPS_PER_CHARACTER` for each character of the file."""
STEPS_PER_CHARACTER = 2

_PLAIN = re.compile(rf"[+-]?(?:(?>{NUMBER})|[0-9]+/[0-9]+)")


class UndefinedError(InputError):
    """A formula uses a `name` that nothing defines."""

    name = ""


@dataclass(frozen=True, eq=False)
class Function:
    """A function that a file defines. It sees the scope of its definition."""

    parameters: tuple[str, ...]
    body: Term
    scope: "Scope"


Value = Quantity | Function | InputError
"""An error stands for a variable that has no value; it is raised only if the variable is used."""
Scope = Mapping[str, Value]


class Calculator:
    """Evaluates the formulas of one file, which has `size` characters. `functions` include the operators."""

    def __init__(self, parser: Parser, functions: Functions, size: int) -> None:
        self._parser, self._functions, self._size = parser, functions, size
        self._expressions: dict[str, Expression] = {}
        self._limit = MAX_STEPS + STEPS_PER_CHARACTER * size
        self._steps = 0
        self._running: list[Function] = []
        self._speculating = False

    def expression(self, text: str) -> Expression:
        if text not in self._expressions:
            try:
                plain = _PLAIN.fullmatch(text)
                self._expressions[text] = Expression(fraction(text), ()) if plain else self._parser.parse(text)
            except InputError as error:
                raise _within(text, error) from None
        return self._expressions[text]

    def value(self, text: str, scope: Scope) -> Quantity:
        term = self.expression(text).term
        if type(term) is Fraction:
            return term
        try:
            value_of(result := self._value(term, scope, 0))
        except InputError as error:
            raise _within(text, error) from None
        return result

    def whole_call(self, text: str, scope: Scope) -> tuple[str, list[Quantity]]:
        """The function and its arguments, if the formula is one call; otherwise no name and none."""
        term = self.expression(text).term
        if not isinstance(term, Call):
            return "", []
        return term.function, [self._value(each, scope, 1) for each in term.arguments]

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._limit:
            raise InputError(f"the file's formulas take more than the limit of {self._limit:,} steps")

    def allow_another_pass(self) -> None:
        """For a model that is evaluated again in each cycle."""
        self._limit += STEPS_PER_CHARACTER * self._size

    def _value(self, term: Term, scope: Scope, depth: int) -> Quantity:
        self.spend(1)
        if depth > 2 * MAX_NESTING:
            raise InputError(TOO_DEEP)
        if isinstance(term, Chain):
            value = self._value(term.first, scope, depth + 1)
            for mark, operand in term.rest:
                value = self._apply(mark, [value, self._value(operand, scope, depth + 1)])
            return value
        if isinstance(term, Call):
            conditional = term.function == "if" and len(term.arguments) == 3
            return (self._conditional if conditional else self._call)(term, scope, depth + 1)
        return variable(term, scope) if isinstance(term, str) else term

    def _conditional(self, call: Call, scope: Scope, depth: int) -> Quantity:
        condition = self._value(call.arguments[0], scope, depth)
        order = 1 if result_of(condition) else -1
        taken, other = call.arguments[1:][::order]
        value = self._value(taken, scope, depth)
        if not isinstance(condition, Formula):
            return value
        # Another value of a parameter may lead to the other arm. A fault there is none until then.
        before, self._speculating = self._speculating, True
        try:
            otherwise = self._value(other, scope, depth)
        except InputError:
            otherwise = apply("undefined", condition)
        finally:
            self._speculating = before
        return apply("if", condition, *[value, otherwise][::order])

    def _call(self, call: Call, scope: Scope, depth: int) -> Quantity:
        defined = scope.get(call.function)
        if not isinstance(defined, Function) and call.function not in self._functions:
            if call.function in scope:
                variable(call.function, scope)
            raise _undefined(call.function, "is not a supported function or a defined variable")
        arguments = [self._value(argument, scope, depth) for argument in call.arguments]
        if not isinstance(defined, Function):
            return self._apply(call.function, arguments)
        if len(arguments) != len(defined.parameters):
            raise InputError(f"{call.function!r} does not take {len(arguments)} arguments")
        if self._speculating and defined in self._running:
            raise InputError(TOO_DEEP)  # nothing would end this recursion
        given: dict[str, Value] = dict(zip(defined.parameters, arguments, strict=True))
        self._running.append(defined)
        try:
            return self._value(defined.body, ChainMap(given, defined.scope), depth)  # type: ignore[arg-type]
        finally:
            self._running.pop()

    def _apply(self, name: str, arguments: list[Quantity]) -> Quantity:
        # Arithmetic on long numbers takes time in the square of their length.
        self.spend(sum(map(_length, arguments)) ** 2 // 500_000)
        try:
            result = quantity(self._functions[name](*arguments))
        except ZeroDivisionError:
            raise InputError("it divides by zero") from None
        except TypeError:
            raise UnsupportedError(f"{name!r} is not supported with {len(arguments)} arguments") from None
        self.spend(_length(result) // 200)
        return result


def variable(name: str, scope: Scope) -> Quantity:
    value = scope.get(name)
    if isinstance(value, Fraction | Formula):
        return value
    if isinstance(value, InputError):
        raise type(value)(f"{name!r} has no value: {value.cause[-300:]}", line=value.line)
    if value is None:
        raise _undefined(name, "is not defined")
    raise InputError(f"{name!r} is a function, not a number")


def _undefined(name: str, fault: str) -> UndefinedError:
    error = UndefinedError(f"{name!r} {fault}")
    error.name = name
    return error


def _length(stated: Quantity) -> int:
    result = result_of(stated)
    return 0 if isinstance(result, InputError) else bits(result)


def _within(text: str, error: InputError) -> InputError:
    error.cause = f"cannot evaluate {text if len(text) <= 60 else f'{text[:57]}...'!r}: {error.cause}"
    return error
