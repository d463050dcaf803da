"""From Elvira's logical constraints to the acts that each decision is left with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from converters.formats.common import factors
from converters.formats.common.factors import Factor, Sizes
from converters.formats.elvira.relations import Relations
from converters.formats.elvira.syntax import Connective, Member, Statement
from converters.transforms.expectations import Expectations
from vbsx.models import Chance, Constraint, Decision, InfluenceDiagram, InputError, Numbers, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, numbers_of

_CONNECTIVES: dict[str, np.ufunc] = {"&": np.minimum, "|": np.maximum, "->": np.less_equal, "<->": np.equal}


def constrained(diagram: InfluenceDiagram, statements: Sequence[Statement], relations: Relations) -> InfluenceDiagram:
    """A constraint binds the latest of its variables. If that leaves a decision no act, it binds an earlier one."""
    sizes = relations.sizes
    time = {name: at for at, name in enumerate(name for stage in diagram.stages() for name in stage)}
    binding: dict[str, list[tuple[Factor, int]]] = {name: [] for name in time}

    def place(truth: Factor, line: int) -> None:
        if not truth.table.floats.any():
            raise InputError("the constraints cannot all be met", line=line)
        if (truth := _trimmed(truth, sizes)).variables:
            binding[max(truth.variables, key=time.__getitem__)].append((truth, line))

    for statement in statements:
        with factors.blaming(statement.names[0], statement.line):
            if not isinstance(statement.values, Connective | Member):
                raise InputError("a constraint that is not a logical expression is not supported")
            place(_truth(statement.values, relations), statement.line)
    changed: dict[str, Node] = {}
    for name in reversed(time):
        node = diagram.variables[name]
        if isinstance(node, Decision) and binding[name]:
            line = binding[name][0][1]
            with factors.blaming(name, line):
                joint = factors.pointwise(np.minimum, [truth for truth, _ in binding[name]], sizes)
                given = tuple(each for each in joint.variables if each != name)
                allowed = factors.spread(joint, (*given, name), sizes).floats.reshape(-1, sizes[name]) > 0
                open_rows = allowed.any(axis=1, keepdims=True)
                place(Factor(given, Numbers.of(open_rows.ravel())), line)
            changed[name] = _bound(node, Constraint(given, allowed | ~open_rows))
    diagram = replace(diagram, nodes=tuple(changed.get(node.name, node) for node in diagram.nodes))
    for node in diagram.chances:
        for truth, line in binding[node.name]:
            with factors.blaming(node.name, line):
                _check_against_tables(truth, diagram, sizes)
    return diagram


def _bound(decision: Decision, constraint: Constraint) -> Decision:
    """What the constraint turns on is known by then, so the arcs that are added only draw what is remembered."""
    return replace(decision, parents=tuple(dict.fromkeys(decision.parents + constraint.given)), constraint=constraint)


def _truth(claim: Connective | Member, relations: Relations) -> Factor:
    """1 where the claim holds, and 0 elsewhere."""
    if isinstance(claim, Member):
        name = claim.variable.text
        if name not in relations.sizes:
            raise InputError(f"its constraint names {name!r}, which is no variable", line=claim.variable.line)
        truth = np.zeros(relations.sizes[name])
        truth[[relations.position(name, state) for state in claim.states]] = 1
        return Factor((name,), Numbers(truth))
    operands = [_truth(each, relations) for each in claim.operands]
    if claim.mark == "!":
        return Factor(operands[0].variables, Numbers(1 - operands[0].table.floats))
    return factors.pointwise(_CONNECTIVES[claim.mark], operands, relations.sizes)


def _trimmed(truth: Factor, sizes: Sizes) -> Factor:
    """Without the variables that make no difference."""
    cells, kept, before = truth.table.floats, [], 1
    for name in truth.variables:
        blocks = cells.reshape(before, sizes[name], -1)
        if (blocks == blocks[:, :1]).all():
            cells = blocks[:, 0].ravel()
        else:
            kept.append(name)
            before *= sizes[name]
    return Factor(tuple(kept), Numbers(cells))


def _check_against_tables(truth: Factor, diagram: InfluenceDiagram, sizes: Sizes) -> None:
    """Nobody chooses what chance does, so such a constraint can only repeat what the tables rule out."""
    families = {node: (*node.parents, node.name) for node in diagram.chances if node.name in truth.variables}
    owner = next((node for node, family in families.items() if set(truth.variables) <= set(family)), None)
    if owner and not numbers_of(owner).floats[factors.spread(truth, families[owner], sizes).floats == 0].any():
        return
    if not _acting_at_random(diagram).possible(truth.variables)[truth.table.floats == 0].any():
        return
    if owner is None:
        raise InputError(
            f"the constraint on {listing(truth.variables)} is not supported: it must bind a decision that knows the "
            "other variables, or rule out only what cannot happen"
        )
    cause = f"its table gives a chance to what a constraint on {listing(truth.variables)} rules out"
    warn(f"{cause}; the table is followed", node=owner.name)


def _acting_at_random(diagram: InfluenceDiagram) -> Expectations:
    """Each decision takes any of the acts that it is allowed."""

    def drawn(node: Decision) -> Chance:
        constraint = node.constraint or Constraint((), [True] * len(node.states))
        rows = constraint.allowed.floats.reshape(-1, len(node.states))
        return Chance(node.name, node.states, constraint.given, (rows / rows.sum(axis=1, keepdims=True)).ravel())

    return Expectations(InfluenceDiagram([*diagram.chances, *map(drawn, diagram.decisions)]))
