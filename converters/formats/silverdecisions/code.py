"""The values of a SilverDecisions file: numbers, formulas and the code that defines variables.

Random draws, and the parts of math.js that are not supported, take the values that the file has saved for them.
"""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from converters.formats.common.calculator import Calculator, Function, Scope, UndefinedError
from converters.formats.common.functions import unchanged
from converters.formats.common.syntax import NAME, Call, UnsupportedError
from converters.formats.silverdecisions.mathjs import DRAWS, FUNCTIONS, KNOWN, MathJs
from converters.formats.silverdecisions.statements import Statement, statements
from vbsx.models import Distribution, InputError, Parameter, warn
from vbsx.models.formulas import Quantity
from vbsx.models.scalars import fraction

_DRAW = re.compile(rf"\b(?:{'|'.join(DRAWS)})\s*\(")
_MIXED = re.compile(r"([+-]?)([0-9]+) ([0-9]+/[0-9]+)")
_RECURRING = re.compile(r"([+-]?)([0-9]{1,99}\.([0-9]{0,99}))\(([0-9]{1,99})\)")
_ASSIGNING = re.compile(r"(?<![<>=!])=(?!=)")


class Interpreter:
    """`parameters` are the variables of the global code."""

    def __init__(self, size: int) -> None:
        self._calculator = Calculator(MathJs(), FUNCTIONS, size)
        self.parameters: list[Parameter] = []

    def number(self, given: object, scope: Scope, saved: object = None) -> Quantity:
        """A payoff or probability. `saved` is the result that the file holds for it."""
        if type(given) not in (str, int, Decimal):
            raise InputError("it is missing" if given is None else "it is not a number or a formula")
        text = str(given).partition("#")[0].strip()
        literal = _literal(text) if " " in text or "(" in text else None
        return self._value(text, scope, saved) if literal is None else literal

    def run(self, code: str, outer: Scope, saved: Scope, *, is_global: bool = False) -> Scope:
        """The scope after `code`. `saved` has the values that the file holds for that scope."""
        block = list(statements(code))
        faults = [fault for each in block if (fault := self._syntax_error(each.text))]
        if faults:
            warn(f"the code has a syntax error, so none of it runs, as in SilverDecisions: {faults[0]}")
            return outer
        if tangled := [each.text for each in block if _ASSIGNING.search(each.text)]:
            raise InputError(f"the code has a statement that is not a plain assignment: {tangled[0][:60]!r}")
        scope, done = self._executed(block, outer, saved, is_global)
        # Where it stopped, the last assignment to a name may be an earlier one than was thought.
        return scope if done == len(block) else self._executed(block[:done], outer, saved, is_global)[0]

    def _executed(self, block: Sequence[Statement], outer: Scope, saved: Scope, is_global: bool) -> tuple[Scope, int]:
        """The scope, and how many statements ran."""
        self._calculator.spend(len(outer) // 20)
        scope = dict(outer)
        last = {each.name: each for each in block}
        parameters: dict[str, Parameter] = {}
        for done, statement in enumerate(block):
            name, text, final = statement.name, statement.text, last[statement.name] is statement
            try:
                if statement.arguments is not None:
                    scope[name] = Function(statement.arguments, self._calculator.expression(text).term, scope)
                    continue
                scope[name] = value = self._value(text, scope, saved.get(name) if final else None)
                if is_global and final and name:
                    title = name if statement.original in (*last, *parameters) else statement.original or name
                    scope[name] = parameters[title] = Parameter(
                        title, value, distribution=self._distribution(text, scope), description=statement.comment
                    )
            except UndefinedError as error:
                warn(f"the code stops at an error, as in SilverDecisions: {error.cause}")
                return scope, done
            except InputError as error:
                scope[name] = error
                if name and not isinstance(error, UnsupportedError):
                    warn(f"the variable {name!r} has no value: {error.cause}")
        if is_global:
            self.parameters = list(parameters.values())
        return scope, len(block)

    def _syntax_error(self, text: str) -> str:
        # In `a = 10% b = 5`, which two lines become, what stands before the second `=` is no name.
        before, *assigned = _ASSIGNING.split(text)
        try:
            term = self._calculator.expression(before.strip()).term
        except UnsupportedError:
            return ""
        except InputError as error:
            return "" if assigned else error.cause
        return f"{before.strip()[:60]!r} cannot be assigned to" if assigned and not isinstance(term, str | Call) else ""

    def _value(self, text: str, scope: Scope, saved: object) -> Quantity:
        try:
            return self._calculator.value(text, scope)
        except (UnsupportedError, UndefinedError) as error:
            if isinstance(error, UndefinedError) and error.name not in KNOWN:
                raise
            value, drawn = saved_number(saved), _DRAW.search(text)
            if value is None and drawn:
                raise UnsupportedError(f"{text[:60]!r} is a random draw, and the file has not saved one") from None
            if value is None:
                raise UnsupportedError(error.cause) from None
            if not drawn:
                warn(f"{error.cause}; the value saved in the file is used")
            return value + unchanged(scope.get(name) for name in dict.fromkeys(re.findall(NAME, text)))

    def _distribution(self, text: str, scope: Scope) -> Distribution | None:
        """That of a formula that is one draw."""
        try:
            call = self._calculator.whole_call(text, scope) if _DRAW.match(text) else None
        except InputError:
            return None
        match call:
            case ("random" | "Uniform", []):
                return Distribution("uniform", 0, 1)
            case ("random", [high]):
                return Distribution("uniform", 0, high)
            case ("random", [low, high]):
                return Distribution("uniform", low, high)
            case ("Triangular", [low, high, mode]):
                return Distribution("triangular", low, mode, high)
            case ("Exponential", [mean]) if mean:
                return Distribution("exponential", 1 / mean)
            case ("Gamma", [shape, rate]) if rate:
                return Distribution("gamma", shape, 1 / rate)
            case (family, arguments) if family:
                return Distribution(family.lower(), *arguments)
        return None


def saved_scope(saved: object) -> dict[str, Fraction]:
    values = {name: saved_number(each) for name, each in saved.items()} if isinstance(saved, dict) else {}
    return {name: value for name, value in values.items() if value is not None}


def saved_number(saved: object) -> Fraction | None:
    try:
        literal = _literal(saved) if isinstance(saved, str) else None
        return fraction(saved) if literal is None else literal
    except InputError:
        return None


def _literal(text: str) -> Fraction | None:
    """The forms that the program reads as one fraction before it tries math.js: `-2 1/2` and `0.1(6)`."""
    if found := _MIXED.fullmatch(text):
        size = fraction(found[2]) + fraction(found[3])
    elif found := _RECURRING.fullmatch(text):
        size = fraction(found[2]) + Fraction(int(found[4]), (10 ** len(found[4]) - 1) * 10 ** len(found[3]))
    else:
        return None
    return -size if found[1] == "-" else size
