"""The parameters and variables of an Amua file, and the values of its nodes."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from converters.formats.amua.fields import Fields
from converters.formats.amua.formulas import CONSTANTS, DISTRIBUTIONS, FUNCTIONS, AmuaParser
from converters.formats.amua.tables import Table
from converters.formats.common import xmltext
from converters.formats.common.calculator import Calculator, Scope, Value
from converters.formats.common.definitions import Definition, evaluated, parameters_in
from converters.formats.common.tree_reading import Units, distribution, payoff_in
from converters.formats.common.xmltext import Element
from vbsx.models import Distribution, InputError, Parameter
from vbsx.models.formulas import Quantity, apply

TIME = "t"

_UPDATE = re.compile(r"([^=+\-*/]+)(?:([+\-*/]?)=(.+)|(\+\+|--))")


class Variables:
    """`start` is the scope before any update, and in cycle 0. All in it that time does not change is a parameter."""

    def __init__(self, root: Element, size: int, *, timed: bool) -> None:
        self._fields: dict[str, Fields] = {}
        declared = [*xmltext.children(root, "Parameter"), *xmltext.children(root, "Variable")]
        for fields in map(Fields, xmltext.once(declared, lambda each: xmltext.text(each, "name"))):
            if self._fields.setdefault(name := fields.one("name"), fields) is not fields:
                raise InputError(f"{name!r} is defined more than once", line=fields.line)
        tables = {table.name: table for table in map(Table, xmltext.children(root, "Table"))}
        self.calculator = Calculator(AmuaParser(self._fields, tables), {**FUNCTIONS, **tables}, size)
        self._cleaned, self._dependents = cache(_cleaned), cache(self._following)
        self._definitions = {
            name: Definition(_cleaned(_stated(each)), each.line) for name, each in self._fields.items()
        }
        self._variables = [xmltext.text(each, "name") for each in xmltext.children(root, "Variable")]
        self._readers: dict[str, list[str]] = {}
        for name in filter(self._definitions.__contains__, self._variables):
            for each in self.names_in(self._definitions[name].text):
                self._readers.setdefault(each, []).append(name)
        self.timed = {TIME, *self._dependents(TIME)} if timed else set()
        outer = {**CONSTANTS, TIME: Fraction(0)} if timed else CONSTANTS
        self.start = evaluated(self.calculator, self._definitions, outer, self._parameter)
        self.parameters = parameters_in(self.start, self._definitions)

    def names_in(self, text: str) -> Sequence[str]:
        """None for a formula with a fault, which shows when it is evaluated."""
        try:
            return self.calculator.expression(self._cleaned(text)).names
        except InputError:
            return ()

    def value(self, node: Fields, tag: str, text: str, scope: Scope) -> Quantity:
        try:
            if not text:
                raise InputError("it is missing")
            return self.calculator.value(self._cleaned(text), scope)
        except InputError as error:
            owner = f" of {node.one('name')!r}" if node.all("name") else ""
            raise InputError(f"<{tag}>{owner}: {error.cause}", line=error.line or node.line) from None

    def worth(self, node: Fields, tag: str, units: Units, scope: Scope) -> Quantity:
        """A node's `payoff` or `cost` in all dimensions. A cost counts only where it is switched on."""
        if tag == "cost" and not node.flag("hasCost"):
            return Fraction(0)
        return payoff_in(units, lambda place: self.value(node, tag, node.at(tag, place), scope))

    def probabilities(self, children: Sequence[Fields], scope: Scope) -> list[Quantity]:
        given = [
            None if child.one("prob").upper() == "C" else self.value(child, "prob", child.one("prob"), scope)
            for child in children
        ]
        if sum(each is None for each in given) > 1:
            raise InputError("more than one branch has the complement C as its probability")
        return distribution(given)

    def assigned(self, scope: Scope, name: str, value: Quantity) -> Scope:
        """Every variable that depends on the one set goes back to its own formula. No parameter changes."""
        again = {each: self._definitions[each] for each in self._dependents(name)}
        return evaluated(self.calculator, again, {**scope, name: value}, self._unless_overridden)

    def updated(self, node: Fields, scope: Scope) -> Scope:
        """After a node's updates."""
        stale: dict[str, Value] = {}
        for update in filter(None, _cleaned(node.one("varUpdates")).split(";") if node.flag("hasVarUpdates") else []):
            found = _UPDATE.fullmatch(update)
            if not found or found[1] not in self._variables or found[1] not in scope:
                raise InputError(f"{update[:60]!r} is not an update of a declared variable", line=node.line)
            name, operator, operand, step = found.groups()
            text = f"{name}{step[0]}1" if step else f"{name}{operator}({operand})" if operator else operand
            # The left side of `w += 1` is what w was before this node's updates reset it, unless w was read since.
            for read in self.names_in(operand or "1"):
                stale.pop(read, None)
            value = self.value(node, "varUpdates", text, {**scope, name: stale.pop(name, scope[name])})
            stale = {each: scope[each] for each in self._dependents(name)} | stale
            scope = self.assigned(scope, name, value)
        return scope

    def _following(self, name: str) -> list[str]:
        found = dict.fromkeys(pending := list(self._readers.get(name, ())))
        for each in pending:
            new = [reader for reader in self._readers.get(each, ()) if reader not in found]
            found |= dict.fromkeys(new)
            pending += new
        self.calculator.spend(len(pending))
        return list(found)

    def _parameter(self, name: str, value: Quantity, scope: Scope) -> Quantity:
        if name in self.timed:
            return value
        fields, uncertainty = self._fields[name], None
        if "".join(_stated(fields).split()).endswith(",~)"):
            function, arguments = self.calculator.whole_call(self._definitions[name].text, scope)
            uncertainty = Distribution(DISTRIBUTIONS[function][0], *arguments) if function in DISTRIBUTIONS else None
        return Parameter(name, value, distribution=uncertainty, description=fields.one("notes"))

    def _unless_overridden(self, name: str, value: Quantity, _: Scope) -> Quantity:
        """A variable that is given a value in place of its formula has no formula to go back to."""
        first = self.start[name]
        # A variable of time is no parameter, though it may start as one: `age + t` is `age` in cycle 0.
        if name in self.timed or not isinstance(first, Parameter):
            return value
        return apply("if", apply("==", first, first.definition), value, first)


def _stated(fields: Fields) -> str:
    return fields.one("expression") or fields.one("initValue")


def _cleaned(text: str) -> str:
    """Amua ignores blanks. A distribution's last argument, `~` or `E`, asks for its mean."""
    return re.sub(r",[~E]\)", ")", "".join(text.split()))
