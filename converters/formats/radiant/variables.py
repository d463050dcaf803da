"""The variables of a Radiant tree, and the other trees that they refer to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from converters.formats.common.calculator import Calculator, Scope
from converters.formats.common.definitions import Definition, evaluated
from converters.formats.common.functions import COMMON
from converters.formats.common.source import Source, load
from converters.formats.common.syntax import Parser
from converters.formats.radiant import yamltext
from converters.formats.radiant.notes import PLACEHOLDER, Notes, notes_in
from converters.formats.radiant.yamltext import Entries, Entry
from vbsx.models import Parameter
from vbsx.models.errors import InputError, located, warn
from vbsx.models.formulas import Quantity

MAX_SUBTREES = 100

_SUBTREE = re.compile(r"""dtree\(\s*(["'])([^"']*)\1\s*\)""")


@dataclass(frozen=True)
class Sheet:
    """One tree of one file. `callers` are the names of the files whose `dtree(...)` led to it.

    `opened` lists every such call so far, and `parameters` every variable; all the sheets of one reading share them.
    """

    source: Source
    root: Entries
    variables: Mapping[str, Entry]
    callers: tuple[str, ...]
    opened: list[str]
    parameters: dict[str, Parameter]

    @cached_property
    def notes(self) -> Notes:
        return {} if self.callers else notes_in(self.source.text)

    @cached_property
    def calculator(self) -> Calculator:
        return Calculator(Parser(self.variables), COMMON, len(self.source.text))

    @cached_property
    def scope(self) -> Scope:
        plain = {name: Definition(str(entry.value), entry.line) for name, entry in _plain(self.variables).items()}
        misuse = InputError("it refers to another tree, which is supported only as dtree('name') for a whole payoff")
        return evaluated(self.calculator, plain, dict.fromkeys(self.variables, misuse), self._parameter)

    def _parameter(self, name: str, value: Quantity, _: Scope) -> Parameter:
        """Trees share a parameter where they define it alike. Otherwise the later one's is named after its file."""
        line = self.variables[name].line
        original, description = (self.notes.get((kind, line), "") for kind in ("variable", "description"))
        wanted = name if not original or original in self.variables else original
        while (known := self.parameters.get(wanted)) and known.definition != value:
            wanted = f"{wanted} ({self.source.path.stem})"
        return self.parameters.setdefault(wanted, Parameter(wanted, value, description=description))

    def subtree(self, payoff: str) -> "Sheet | None":
        """The tree that a payoff stands for, if it is a variable defined as `dtree('name')`."""
        call = _SUBTREE.fullmatch(str(self.variables[payoff].value)) if payoff in self.variables else None
        if not call:
            return None
        source, root = _neighbour(self.source, call[2])
        callers = (*self.callers, self.source.path.name)
        if source.path.name in callers:
            raise InputError(f"the tree {call[2]!r} refers to itself")
        self.opened.append(call[2])
        if len(self.opened) > MAX_SUBTREES:
            raise InputError(f"other trees are referred to more than the limit of {MAX_SUBTREES} times")
        # The caller's variables override the subtree's own.
        variables = _variables(source, root) | _plain(self.variables)
        return Sheet(source, root, variables, callers, self.opened, self.parameters)


def sheet_of(source: Source, root: Entries) -> Sheet:
    variables = _variables(source, root)
    # A placeholder is named nowhere else.
    placeholder = {name: entry.value for name, entry in variables.items()} == PLACEHOLDER
    idle = placeholder and all(source.text.count(name) == 1 for name in PLACEHOLDER)
    return Sheet(source, root, {} if idle else variables, (), [], {})


def _variables(source: Source, root: Entries, *, may_borrow: bool = True) -> Entries:
    entry = next((entry for key, entry in root.items() if key.lower() == "variables"), Entry("", 0))
    if isinstance(entry.value, dict):
        for name, each in entry.value.items():
            if isinstance(each.value, dict):
                raise InputError(f"variable {name!r} is not a number or a formula", line=each.line)
        return entry.value
    if "=" in entry.value:
        statements = [each.partition("=") for each in re.split("[;\n]", entry.value) if each.strip()]
        variables = {name.strip(): Entry(formula.strip(), entry.line) for name, _, formula in statements}
        if any(variables[name.strip()].value != formula.strip() for name, _, formula in statements):
            raise InputError("a variable is defined more than once", line=entry.line)
        return variables
    if not entry.value or not may_borrow:
        return {}
    return _plain(_variables(*_neighbour(source, entry.value), may_borrow=False))


def _neighbour(source: Source, name: str) -> tuple[Source, Entries]:
    """Radiant knows other trees by name. Here that is the name of a file in the same folder."""
    if re.fullmatch(r"\w[\w .-]{0,49}", name):
        for path in (source.path.parent / f"{name}.yaml", source.path.parent / f"{name}.yml"):
            if path.is_file():
                warn(f"the file refers to the tree {name!r}, which was read from {path.name} beside it")
                with located(str(path)):
                    other = load(path)
                    documents = yamltext.parse(other.text)
                    if len(documents) != 1:
                        raise InputError("a file that another refers to must hold one tree")
                    return other, documents[0]
    raise InputError(f"the file refers to another tree, {name[:60]!r}; save that beside it as {name[:60]}.yaml")


def _calls(entry: Entry) -> bool:
    return "dtree(" in entry.value


def _plain(variables: Mapping[str, Entry]) -> Entries:
    return {name: entry for name, entry in variables.items() if not _calls(entry)}
