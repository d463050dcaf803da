"""Variables that are defined by formulas over each other, in any order."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from converters.formats.common.calculator import Calculator, Scope, Value
from vbsx.models.errors import InputError
from vbsx.models.formulas import Quantity
from vbsx.models.symbols import Parameter


class Definition(NamedTuple):
    text: str
    line: int | None = None


Naming = Callable[[str, Quantity, Scope], Quantity]
"""Gives what a variable stands for, such as a parameter, from its name, its value and the variables so far."""


def evaluated(
    calculator: Calculator, definitions: Mapping[str, Definition], outer: Scope, naming: Naming
) -> dict[str, Value]:
    """The scope `outer` with the definitions. One with a fault holds its error, which matters only if it is used."""
    calculator.spend(len(outer) // 20)
    scope = {name: value for name, value in outer.items() if name not in definitions}
    stack, waiting = list(reversed(list(definitions))), set()
    while stack:
        if (name := stack[-1]) in scope:
            stack.pop()
            continue
        text, line = definitions[name]
        try:
            needed = [each for each in calculator.expression(text).names if each in definitions and each not in scope]
            if needed and name in waiting:
                raise InputError("it is defined in terms of itself")
            waiting.add(name)
            stack += needed
            if not needed:
                scope[name] = naming(name, calculator.value(text, scope), scope)
        except InputError as error:
            error.line = error.line or line
            scope[name] = error.with_traceback(None)
    return scope


def parameters_in(scope: Scope, names: Iterable[str]) -> list[Parameter]:
    return [value for name in names if isinstance(value := scope.get(name), Parameter)]
