"""The parts of an influence diagram or a valuation-based system."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from vbsx.models.errors import InputError, listing
from vbsx.models.numbers import Numbers

Objective = Literal["max", "min"]
Recall = Literal["perfect", "limited"]
Position = tuple[float, float]


class Origin(NamedTuple):
    """Of a node in a model unrolled over time: the template's node that it copies, and its slice, from 0."""

    node: str
    slice: int


@dataclass(frozen=True, slots=True, init=False)
class Chance:
    """A random variable. In a diagram, `table` has a distribution over `states` for each configuration of `parents`."""

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    table: Numbers | None
    label: str
    description: str
    position: Position | None
    origin: Origin | None

    def __init__(
        self,
        name: str,
        states: Iterable[str],
        parents: Iterable[str] = (),
        table: Any = None,
        *,
        label: str = "",
        description: str = "",
        position: Position | None = None,
        origin: Origin | None = None,
    ) -> None:
        _describe(self, name, parents, label, description, position)
        assign(self, origin=origin, states=_states(name, states), table=_numbers(name, table))


@dataclass(frozen=True, slots=True, init=False)
class Constraint:
    """Which acts a decision may take: `allowed` is true or false for each act, after each configuration of `given`."""

    given: tuple[str, ...]
    allowed: Numbers

    def __init__(self, given: Iterable[str], allowed: Any) -> None:
        assign(self, given=_names(None, given, "variable"), allowed=Numbers.of(allowed))


@dataclass(frozen=True, slots=True, init=False)
class Decision:
    """A decision variable: `states` are its acts, `parents` what is drawn as observed when it is made."""

    name: str
    states: tuple[str, ...]
    parents: tuple[str, ...]
    label: str
    description: str
    position: Position | None
    origin: Origin | None
    constraint: Constraint | None

    def __init__(
        self,
        name: str,
        states: Iterable[str],
        parents: Iterable[str] = (),
        *,
        constraint: Constraint | None = None,
        label: str = "",
        description: str = "",
        position: Position | None = None,
        origin: Origin | None = None,
    ) -> None:
        _describe(self, name, parents, label, description, position)
        assign(self, origin=origin, states=_states(name, states), constraint=constraint)


@dataclass(frozen=True, slots=True, init=False)
class Utility:
    """A utility node or valuation: one number for each configuration of `parents`.

    If the numbers were worked out from expected values, `averaged` has the variables that were taken as unknown.
    """

    name: str
    parents: tuple[str, ...]
    table: Numbers | None
    label: str
    description: str
    position: Position | None
    origin: Origin | None
    averaged: tuple[str, ...]

    def __init__(
        self,
        name: str,
        parents: Iterable[str] = (),
        table: Any = None,
        *,
        label: str = "",
        description: str = "",
        position: Position | None = None,
        origin: Origin | None = None,
        averaged: Iterable[str] = (),
    ) -> None:
        _describe(self, name, parents, label, description, position)
        assign(self, origin=origin, averaged=tuple(averaged), table=_numbers(name, table))


@dataclass(frozen=True, slots=True, init=False)
class Potential:
    """A factor of the joint distribution. `conditional` says that it is the distribution of its last variable."""

    variables: tuple[str, ...]
    table: Numbers
    name: str
    conditional: bool

    def __init__(self, variables: Iterable[str], table: Any, *, name: str = "", conditional: bool = False) -> None:
        scope = _names(name or None, variables, "variable")
        if conditional and not scope:
            raise InputError("a conditional potential needs a variable", node=name or None)
        if not name and conditional:
            name = f"P({scope[-1]} | {', '.join(scope[:-1])})" if scope[1:] else f"P({scope[0]})"
        name = name or f"p({', '.join(scope)})"
        if table is None:
            raise InputError("a potential needs a table", node=name)
        assign(self, variables=scope, table=_numbers(name, table), name=name, conditional=conditional)


Variable = Chance | Decision
Node = Chance | Decision | Utility


def assign(frozen: object, **fields: object) -> None:
    """Set the fields of a frozen dataclass from its own constructor."""
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)


def numbers_of(node: Chance | Utility) -> Numbers:
    """The table of a node inside a model, where it is never missing."""
    assert node.table is not None
    return node.table


def require_choice(what: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{what} must be one of {listing(choices)}, not {value!r}")


def repeated(names: Iterable[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _describe(
    node: Node, name: str, parents: Iterable[str], label: str, description: str, position: Position | None
) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f"a node's name must be text and not empty; found {name!r}")
    place = None if position is None else (float(position[0]), float(position[1]))
    assign(node, name=name, parents=_names(name, parents, "parent"), label=label, description=description)
    assign(node, position=place)


def _states(node: str, states: Iterable[str]) -> tuple[str, ...]:
    names = _names(node, states, "state")
    if not names:
        raise InputError("has no states", node=node)
    return names


def _names(node: str | None, names: Iterable[str], role: str) -> tuple[str, ...]:
    if not isinstance(names, Iterable):
        raise InputError(f"expected a list of {role} names, found {names!r}", node=node)
    listed = (names,) if isinstance(names, str) else tuple(map(str, names))
    if len(set(listed)) < len(listed):
        raise InputError(f"repeats the {role} {listing(repeated(listed))}", node=node)
    return listed


def _numbers(node: str, table: Any) -> Numbers | None:
    try:
        return None if table is None else Numbers.of(table)
    except InputError as error:
        error.node = node
        raise
