"""A template over time, unrolled into ordinary nodes.

A reader says how to make each node in a given slice, so tables and even states may change with time. This names the
copies, resolves lags, weights the utilities, and marks each copy with its `origin`, by which views fold them again.
The nodes may be a diagram's or a reader's drafts, which can still have their sums and products worked out afterwards.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

from vbsx.models import InputError, Numbers
from vbsx.models.formulas import Quantity
from vbsx.models.nodes import Origin, Position
from vbsx.models.tables import MAX_CELLS

MAX_COPIES = 200_000
_GAP = 160  # between slices on a canvas, in pixels


class _Unrollable(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def label(self) -> str: ...
    @property
    def position(self) -> Position | None: ...


N = TypeVar("N", bound=_Unrollable)


@dataclass(frozen=True)
class Slice(Generic[N]):
    """What a node is made from: the time `t`, and the other nodes as seen from then."""

    t: int
    _names: Mapping[str, Sequence[str]]
    _made: Mapping[str, N]

    def name(self, node: str, lag: int = 0) -> str:
        """The name of `node`'s copy `lag` slices back. A node that exists once keeps its own."""
        if node not in self._names:
            return node
        if not 0 <= self.t - lag < len(self._names[node]):
            raise InputError(f"needs {node!r} in slice {self.t - lag}, which does not exist")
        return self._names[node][self.t - lag]

    def node(self, node: str, lag: int = 0) -> N:
        """That copy itself, say for its states. Within a slice it must come earlier in the plate."""
        if (name := self.name(node, lag)) not in self._made:
            raise InputError(f"needs {name!r}, which does not exist by then")
        return self._made[name]


def bracketed(node: str, t: int) -> str:
    return f"{node} [{t}]"


@dataclass(frozen=True, kw_only=True)
class Template(Generic[N]):
    """Slices 0 to `horizon` of the `plate`, between nodes that exist once.

    Each entry of `plate` makes its node for a slice, with parents from `Slice.name`, or None where it has no copy.
    Those of `after` are given the last slice. `weights` has, for utilities of the plate, the factor in each slice: a
    number or a formula, for discounting or half cycles. A copy of weight 0 stays, since a product may have it.
    """

    horizon: int
    plate: Mapping[str, Callable[[Slice[N]], N | None]]
    before: Sequence[N] = ()
    after: Mapping[str, Callable[[Slice[N]], N]] = field(default_factory=dict)
    weights: Mapping[str, Callable[[int], Quantity]] = field(default_factory=dict)
    naming: Callable[[str, int], str] = bracketed


def unroll(template: Template[N]) -> list[N]:
    """The nodes in the order of time.

    >>> from fractions import Fraction
    >>> from vbsx.models import Chance, Utility
    >>> def health(at):
    ...     if at.t == 0:
    ...         return Chance("Health", ["alive", "dead"], [], [1, 0])
    ...     return Chance("Health", ["alive", "dead"], [at.name("Health", lag=1)], [0.9, 0.1, 0, 1])
    >>> plate = {"Health": health, "Life": lambda at: Utility("Life", [at.name("Health")], [1, 0])}
    >>> nodes = unroll(Template(horizon=1, plate=plate, weights={"Life": lambda t: Fraction(1, 2**t)}))
    >>> nodes[-1].name, nodes[-1].parents, nodes[-1].table
    ('Life [1]', ('Health [1]',), Numbers([0.5, 0.0]))
    """
    names = _names(template)
    made = {node.name: node for node in template.before}
    cells = 0
    for t in range(template.horizon + 1 if template.plate else 0):
        at = Slice(t, names, made)
        for name, make in template.plate.items():
            if (node := _blamed(make, at, name)) is None:
                continue
            label = node.label and bracketed(node.label, t)
            changes: dict[str, Any] = {"name": at.name(name), "label": label, "origin": Origin(name, t)}
            if (table := getattr(node, "table", None)) is not None:
                if (cells := cells + len(table)) > MAX_CELLS:
                    raise InputError(f"by slice {t} the tables pass the limit of {MAX_CELLS:,} cells; lower --horizon")
                if name in template.weights and (weight := template.weights[name](t)) != 1:
                    # Adding 0 turns -0.0 into 0.0.
                    changes["table"] = Numbers.derive(lambda own, by: own * by + 0, table, Numbers.of([weight]))
            made[changes["name"]] = _with(node, **changes)
    for name, close in template.after.items():
        made[name] = _blamed(close, Slice(template.horizon, names, made), name)
    return _side_by_side(made, names, template)


def _names(template: Template[N]) -> dict[str, list[str]]:
    """Each copy's name, lengthened where a node that exists once, or an earlier copy, has it."""
    if (copies := (template.horizon + 1) * len(template.plate)) > MAX_COPIES:
        raise InputError(
            f"unrolled to slice {template.horizon:,} the model has {copies:,} nodes, and the limit is "
            f"{MAX_COPIES:,}; lower --horizon"
        )
    taken = {node.name for node in template.before} | set(template.after)
    names: dict[str, list[str]] = {node: [] for node in template.plate}
    for t in range(template.horizon + 1 if template.plate else 0):
        for node, copies_so_far in names.items():
            name = template.naming(node, t)
            while name in taken:
                name += "_"
            taken.add(name)
            copies_so_far.append(name)
    return names


_Made = TypeVar("_Made")


def _blamed(make: Callable[[Slice[N]], _Made], at: Slice[N], node: str) -> _Made:
    try:
        return make(at)
    except InputError as error:
        error.node = error.node or at.name(node)
        raise


def _side_by_side(made: Mapping[str, N], names: Mapping[str, Sequence[str]], template: Template[N]) -> list[N]:
    """Each slice to the right of the one before, so that another program can show the converted file."""
    slices = {name: t for copies in names.values() for t, name in enumerate(copies)}
    across = [node.position[0] for name, node in made.items() if node.position and name in slices]
    width = max(across) - min(across) + _GAP if across else 0
    slices |= dict.fromkeys(template.after, template.horizon)
    return [
        _with(node, position=(node.position[0] + width * slices[name], node.position[1]))
        if node.position and slices.get(name)
        else node
        for name, node in made.items()
    ]


def _with(node: N, **changes: Any) -> N:
    return replace(node, **changes)  # type: ignore[type-var]
