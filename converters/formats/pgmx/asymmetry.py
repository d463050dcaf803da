"""OpenMarkov's decision analysis networks: what links reveal, and what they restrict.

A variable that may not exist gets one more state, `ABSENT`, and every table its rows for that.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from converters.formats.common import drafts, factors
from converters.formats.common.drafts import Draft
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.definitions import sizes_of, tabulate
from converters.formats.pgmx.potentials import kind_of
from converters.formats.pgmx.tables import Definition
from converters.formats.pgmx.utilities import additive
from converters.formats.pgmx.variables import Variable, comment, ends, owner, variables_of
from converters.transforms.heading import heading
from vbsx.models import (
    Constraint,
    Decision,
    DecisionAnalysisNetwork,
    InputError,
    Numbers,
    Revelation,
    ordering,
    warn,
)
from vbsx.models.errors import listing, located
from vbsx.models.network import ABSENT
from vbsx.models.numbers import Array
from vbsx.models.tables import cell_count

_Restrictions = Mapping[str, Mapping[str, Array]]
"""By head and then by tail, whether each state of the tail allows each state of the head."""


def read_network(root: Element, network: Element, nodes: dict[str, Variable]) -> DecisionAnalysisNetwork:
    for policy in children(child(root, "Policies")):
        cause = "an imposed policy is not supported in a decision analysis network"
        raise InputError(cause, node=owner(policy, nodes), line=line(policy))
    declared = dict(nodes)
    operations = tabulate(children(network, "Potentials", "Potential"), nodes)
    revelations, restrictions = _links(network, declared, nodes)
    constraints = _add_absence(nodes, restrictions, operations)
    terms, criteria = additive(root, nodes, operations)
    diagram = drafts.assemble(terms, criteria=criteria, description=comment(network))
    bound = (
        replace(node, constraint=constraints.get(node.name)) if isinstance(node, Decision) else node
        for node in diagram.nodes
    )
    return DecisionAnalysisNetwork(bound, revelations, **heading(diagram))


def _links(
    network: Element, declared: Mapping[str, Variable], nodes: Mapping[str, Draft]
) -> tuple[list[Revelation], _Restrictions]:
    """`nodes` lacks the `declared` variables that are constants, of which there is nothing to reveal."""
    chances = {name for name, node in nodes.items() if node.kind == "chance"}
    revelations = [
        Revelation(name)
        for variable in children(network, "Variables", "Variable")
        if children(variable, "AlwaysObserved") and (name := required(variable, "name")) in chances
    ]
    restrictions: dict[str, dict[str, Array]] = {name: {} for name in nodes}
    sizes = sizes_of(nodes)
    for link in children(network, "Links", "Link"):
        tail, head = ends(link, declared)
        with factors.blaming(head, line(link)):
            if declared[tail].numeric and children(child(link, "RevelationCondition")):
                raise InputError(f"is revealed by the numeric variable {tail!r}, which is not supported")
            states = [attribute(state, "name") for state in children(link, "RevelationCondition", "State")]
            if unknown := [state for state in states if state not in declared[tail].states]:
                raise InputError(f"is revealed by {listing(unknown)}, which is no state of {tail!r}")
            if states and head in chances:
                revelations.append(Revelation(head, tail, tuple(states)))
            for potential in children(link, "Potential"):
                if not (allowed := _restriction(potential, (tail, head), declared, sizes)).all():
                    restrictions[head][tail] = allowed & restrictions[head].get(tail, True)
    return revelations, restrictions


def _add_absence(
    nodes: Mapping[str, Draft], restrictions: _Restrictions, operations: Mapping[str, Definition]
) -> dict[str, Constraint]:
    """Give the nodes their absent states, and return what the restrictions leave to each decision."""
    absence, constraints = _Absence(nodes, sizes_of(nodes), restrictions), {}
    with located(lines={name: node.line for name, node in nodes.items() if node.line}):
        order = ordering.topological({name: node.parents for name, node in nodes.items()})
    for node in map(nodes.__getitem__, order):
        node.note = ""  # the links go by the names in the file
        with factors.blaming(node.name, node.line):
            if node.name in operations:
                absence.warn_of_factors(node, operations)
            elif node.kind == "utility":
                absence.pad_utility(node)
            elif node.kind == "chance":
                absence.pad_chance(node)
            elif constraint := absence.constraint(node):
                constraints[node.name] = constraint
    return constraints


def _restriction(potential: Element, link: tuple[str, str], nodes: Mapping[str, Draft], sizes: factors.Sizes) -> Array:
    values = child(potential, "Values")
    if values is None or not text(values):
        return np.ones((), bool)
    listed = variables_of(potential, nodes)
    if set(listed) != set(link) or not set(link) <= sizes.keys():
        raise InputError(f"a link restriction must be over the two variables of its link, {listing(link)}")
    stated = factors.sized(listed[::-1], drafts.numbers(text(values), link[1], line(values)), sizes)
    cells = factors.spread(stated, link, sizes).floats
    if not np.isin(cells, (0, 1)).all():
        raise InputError(f"the restriction on its link from {link[0]!r} must hold only 0 and 1")
    return cells.reshape(sizes[link[0]], -1) > 0


class _Absence:
    """Takes the nodes with parents first. `sizes` are as in the file, so the absent state's position is the size."""

    def __init__(self, nodes: Mapping[str, Draft], sizes: factors.Sizes, restrictions: _Restrictions) -> None:
        self.nodes, self.sizes, self.restrictions = nodes, sizes, restrictions

    def constraint(self, node: Draft) -> Constraint | None:
        """A decision goes where no act is left, and where it has parents and none exists."""
        orphaned = bool(node.parents) and all(map(self._may_be_absent, node.parents))
        given = [name for name in node.parents if orphaned or name in self.restrictions[node.name]]
        if not given:
            return None
        rows = self._rows(given, len(node.states))
        allowed = self._allowed(node, rows)
        if orphaned:
            allowed[np.all([rows[name] == self.sizes[name] for name in given], axis=0)] = False
        if (absent := allowed.sum(axis=1) == 0).any():
            allowed = _with_absent(node, allowed, absent)
        return Constraint(given, allowed.ravel())

    def pad_chance(self, node: Draft) -> None:
        """A chance variable goes where no state is left, and where any parent is absent."""
        if node.table is None:
            warn("has no table; its probabilities are taken as uniform", node=node.name)
        width = len(node.states)
        rows = self._rows(node.parents, width)
        stated, exists = self._stated_rows(rows)
        allowed = self._allowed(node, rows) & exists[:, None]
        table = node.table or Numbers.constant(Fraction(1, width), (stated.max() + 1) * width)
        cells = stated[:, None] * width + np.arange(width)
        left, positive = allowed.sum(axis=1), table.floats[cells] != 0
        empty, occurs = ~positive.any(axis=1), (left > 0) & self._compatible(rows)
        if (empty & occurs).any():
            warn("has rows of zeros that no link restriction explains; they were made uniform", node=node.name)
        if (positive & ~allowed)[occurs].any():
            warn("its table gives a chance to states that a link forbids; the table is followed", node=node.name)
        # After the table's own cells come 0, 1, 1/2, 1/3 and so on.
        spare = Numbers.of([0, *(Fraction(1, count) for count in range(1, width + 1))])
        cells = np.where((empty | (left == 0))[:, None], len(table) + allowed * left[:, None], cells)
        if not left.all():
            cells = _with_absent(node, cells, len(table) + (left == 0))
        node.table = _picked(cells, table, spare)

    def pad_utility(self, node: Draft) -> None:
        """A utility with an absent parent adds nothing."""
        if node.table is not None and any(map(self._may_be_absent, node.parents)):
            stated, exists = self._stated_rows(self._rows(node.parents, 1))
            node.table = _picked(np.where(exists, stated, len(node.table)), node.table, Numbers.of(0))

    def warn_of_factors(self, node: Draft, operations: Mapping[str, Definition]) -> None:
        plain = (self.nodes[name] for name in node.parents if name not in operations)
        doubtful = [each.name for each in plain if any(map(self._may_be_absent, each.parents))]
        if doubtful and kind_of(operations[node.name].potential) != "sum":
            warn(f"is made of {listing(doubtful)}, which is taken as 0 where a parent does not exist", node=node.name)

    def _may_be_absent(self, name: str) -> bool:
        return len(self.nodes[name].states) > self.sizes[name]

    def _rows(self, names: Sequence[str], width: int) -> dict[str, Array]:
        """Each variable's state, absent or not, in each row of a table over them."""
        sizes = [len(self.nodes[name].states) for name in names]
        cell_count([*sizes, max(width + 1, len(names))])
        row, found = np.arange(math.prod(sizes)), {}
        for name, size in zip(reversed(names), reversed(sizes), strict=True):
            row, found[name] = np.divmod(row, size)
        return dict(reversed(found.items()))

    def _stated_rows(self, rows: Mapping[str, Array]) -> tuple[Array, Array]:
        """The file's row for each, and whether it has one: whether all its variables exist."""
        stated, exists = np.zeros(1, int), np.ones(1, bool)
        for name, states in rows.items():
            stated, exists = stated * self.sizes[name] + states % self.sizes[name], exists & (states < self.sizes[name])
        return stated, exists

    def _allowed(self, node: Draft, rows: Mapping[str, Array]) -> Array:
        allowed = np.ones((max(map(len, rows.values()), default=1), self.sizes[node.name]), bool)
        for tail in self.restrictions[node.name]:
            allowed &= self._link(tail, node.name)[rows[tail], :-1]
        return allowed

    def _compatible(self, rows: Mapping[str, Array]) -> Any:
        """Which rows no restriction among their own variables rules out."""
        links = [(tail, head) for head in rows for tail in self.restrictions[head] if tail in rows]
        return np.all([self._link(tail, head)[rows[tail], rows[head]] for tail, head in links], axis=0)

    def _link(self, tail: str, head: str) -> Array:
        """What is absent forbids nothing, and is not forbidden."""
        return np.pad(self.restrictions[head][tail], (0, 1), constant_values=True)


def _with_absent(node: Draft, table: Array, column: Array) -> Array:
    """Give the node the absent state, and its table that state's column."""
    if ABSENT in node.states:
        raise InputError(f"may not exist, so none of its own states can be named {ABSENT!r}")
    node.states = [*node.states, ABSENT]
    return np.column_stack([table, column])


def _picked(cells: Array, table: Numbers, spare: Numbers) -> Numbers:
    return Numbers.derive(lambda own, more: np.concatenate([own, more])[cells.ravel()], table, spare)
