"""The kinds of ProbModelXML potential, each expanded to a table.

A potential lists its own node first, and its first variable runs fastest: our order, read backwards.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from converters.formats.common import drafts, factors, xmltext
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.variables import declared, variables_of
from vbsx.models import InputError, Numbers, warn
from vbsx.models.errors import listing

MAX_NESTING = 64
"""Of trees in trees, and of products of sums of products. Exact arithmetic recurses through each level."""

_TABLES = {"table", "probtable"}
_UTILITY_TABLES = {"exact", "tabledelta", "univariatedistr"}
_GATES: dict[str, Literal["first", "last"]] = {
    "or/max": "last",
    "generalizedmax": "last",
    "and/min": "first",
    "generalizedmin": "first",
}
_ZERO = Factor((), Numbers.of(0))


class _Piece(NamedTuple):
    """Part of a tree. It may leave out states that the path to it rules out, which only the whole tree can tell.

    `gaps` has, where a state is left out, the number of the fault that this would be, and elsewhere 0.
    """

    factor: Factor
    gaps: Factor | None = None


@dataclass
class _Context:
    """The node whose potential is read, and its tree's branches: those with a label, and those expanded so far."""

    node: Draft
    nodes: Mapping[str, Draft]
    sizes: Sizes
    labelled: Mapping[str, list[Element]]
    expanded: dict[Element, _Piece] = field(default_factory=dict)
    faults: list[InputError] = field(default_factory=list)


def kind_of(potential: Element) -> str:
    return required(potential, "type").lower()


def expand(potential: Element, node: Draft, nodes: Mapping[str, Draft], sizes: Sizes) -> Factor:
    """The table of a chance or utility node, over the variables that its numbers depend on."""
    labelled: dict[str, list[Element]] = {}
    for branch in xmltext.descendants(potential, "Branch"):
        labelled.setdefault(text(branch, "Label"), []).append(branch)
    context = _Context(node, nodes, sizes, labelled)
    factor, gaps = _piece(potential, context, 0)
    if gaps and (reached := int(gaps.table.floats.max())):
        raise context.faults[reached - 1]
    return factor


def _piece(potential: Element, context: _Context, depth: int) -> _Piece:
    if kind_of(potential) in ("tree/add", "treeadd"):
        return _tree(potential, context, depth)
    return _Piece(_leaf(potential, context, depth))


def _leaf(potential: Element, context: _Context, depth: int) -> Factor:
    kind, is_utility = kind_of(potential), context.node.kind == "utility"
    distribution = attribute(potential, "distribution", "Exact")
    if kind in _TABLES or (is_utility and kind in _UTILITY_TABLES and distribution.lower() == "exact"):
        return _table(potential, context)
    if kind == "uniform":
        return _unfilled(context, silently=not is_utility)
    if kind == "delta":
        return _delta(potential, context)
    if kind == "icimodel" and not is_utility:
        return _gate(potential, context)
    named = required(potential, "type") + (f" ({distribution})" if kind == "univariatedistr" else "")
    where = "inside a tree" if depth else f"for a {context.node.kind} node"
    raise InputError(f"a potential of type {named} is not supported {where}", line=line(potential))


def _table(potential: Element, context: _Context) -> Factor:
    node = context.node
    names = variables_of(potential, context.nodes)
    if node.kind == "utility":
        names = [name for name in names if name != node.name]
    elif node.name not in names:
        raise InputError("one of its tables does not list it among the variables", line=line(potential))
    for name in names:
        _require_states(name, potential, context)
    values = child(potential, "Values")
    if values is None or not text(values):
        return _unfilled(context)
    return factors.sized(names[::-1], drafts.numbers(text(values), node.name, line(values)), context.sizes)


def _require_states(name: str, element: Element, context: _Context) -> None:
    if name not in context.sizes:
        raise InputError(f"only a Sum, a Product or a Function can depend on the utility {name!r}", line=line(element))


def _unfilled(context: _Context, silently: bool = False) -> Factor:
    node = context.node
    if not silently:
        repair = "utilities are taken as zero" if node.kind == "utility" else "probabilities are taken as uniform"
        warn(f"has a potential without numbers; its {repair}", node=node.name)
    return Factor((), Numbers.of(0 if node.kind == "utility" else Fraction(1, len(node.states))))


def _delta(potential: Element, context: _Context) -> Factor:
    node = context.node
    if node.kind == "utility":
        return factors.sized((), drafts.numbers(text(potential, "NumericValue"), node.name, line(potential)), {})
    state = child(potential, "State")
    if state is None:
        choices, chosen = [str(index) for index in range(len(node.states))], text(potential, "StateIndex")
    else:
        choices, chosen = list(node.states), attribute(state, "name", state.text or "")
    if chosen not in choices:
        raise InputError(f"its Delta must name one of the states {listing(node.states)}", line=line(potential))
    return Factor((node.name,), factors.certain([choices.index(chosen)], len(choices)))


def _tree(potential: Element, context: _Context, depth: int) -> _Piece:
    top = child(potential, "TopVariable")
    if top is None:
        raise InputError("its Tree/ADD has no <TopVariable>", line=line(potential))
    variable = declared(top, context.nodes)
    _require_states(variable, top, context)
    states = context.nodes[variable].states
    branches = children(potential, "Branches", "Branch")
    listed = [(attribute(state, "name"), each) for each in branches for state in children(each, "States", "State")]
    branch_of, gap = dict(listed), _Piece(_ZERO)
    if sorted(state for state, _ in listed) != sorted(states):
        fault = InputError(
            f"its Tree/ADD must have one branch for each state of {variable!r} ({listing(states)}), "
            f"but has branches for [{listing(state for state, _ in listed)}]",
            line=line(potential),
        )
        if len(branch_of) < len(listed) or not set(branch_of) <= set(states):
            raise fault
        context.faults.append(fault)
        gap = _Piece(_ZERO, Factor((), Numbers.of(len(context.faults))))
    cases = [_branch(branch_of[state], context, depth + 1) if state in branch_of else gap for state in states]
    factor = factors.by_cases(variable, [case.factor for case in cases], context.sizes)
    if not any(case.gaps for case in cases):
        return _Piece(factor)
    return _Piece(factor, factors.by_cases(variable, [case.gaps or _ZERO for case in cases], context.sizes))


def _branch(branch: Element, context: _Context, depth: int) -> _Piece:
    if depth > MAX_NESTING:
        raise InputError(f"its Tree/ADD refers to itself, or nests beyond the limit of {MAX_NESTING} levels")
    if branch not in context.expanded:
        potential, label = child(branch, "Potential"), text(branch, "Reference")
        if potential is not None:
            context.expanded[branch] = _piece(potential, context, depth)
        elif label and len(context.labelled.get(label, ())) == 1:
            context.expanded[branch] = _branch(context.labelled[label][0], context, depth + 1)
        else:
            fault = f"refers to {label!r}, which must label exactly one other" if label else "has no potential"
            raise InputError(f"a branch of its Tree/ADD {fault}", line=line(branch))
    return context.expanded[branch]


def _gate(potential: Element, context: _Context) -> Factor:
    name, model = context.node.name, text(potential, "Model")
    wins = _GATES.get(model.lower().replace(" ", ""))
    if wins is None:
        raise InputError(f"the canonical model {model!r} is not supported", line=line(potential))
    causes = [_table(each, context) for each in children(potential, "Subpotentials", "Potential")]
    wanted = [(parent, name) for parent in variables_of(potential, context.nodes) if parent != name]
    # With no leak, nothing but the parents has an effect.
    if not causes or sorted(cause.variables for cause in causes) not in (sorted(wanted), sorted([*wanted, (name,)])):
        raise InputError(f"its {model} model needs one table for each parent, and at most one for the leak")
    return factors.noisy(name, causes, wins, context.nodes)
