"""The kinds of ProbModelXML potential other than trees, each expanded to a table.

A potential lists its own node first, and its first variable runs fastest: our order, read backwards.
The table of a utility or of a numeric variable has its values, and no axis for the node itself.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

import numpy as np

from converters.formats.common import drafts, factors
from converters.formats.common.factors import Factor
from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx import regressions
from converters.formats.pgmx.context import Context
from converters.formats.pgmx.uncertainty import with_parameters
from converters.formats.pgmx.variables import variables_of
from vbsx.models import InputError, Numbers, warn
from vbsx.models.errors import listing

ARITHMETIC: dict[str, np.ufunc] = {"sum": np.add, "product": np.multiply}

_TABLES = {"table", "probtable"}
_VALUE_TABLES = {"exact", "tabledelta", "univariatedistr"}
_GATES: dict[str, Literal["first", "last"]] = {
    "or/max": "last",
    "generalizedmax": "last",
    "and/min": "first",
    "generalizedmin": "first",
}


def kind_of(potential: Element) -> str:
    return required(potential, "type").lower()


def is_fixed(potential: Element) -> bool:
    """Whether a potential that `leaf` expands has the same table in every slice."""
    return kind_of(potential) in {*_TABLES, *_VALUE_TABLES, "uniform", "delta", "icimodel"}


def leaf(potential: Element, context: Context, path: Sequence[str]) -> Factor:
    """The table over the variables that its numbers depend on. `path` has the conditions of the branches above it."""
    node, kind = context.node, kind_of(potential)
    exact = kind in _VALUE_TABLES and attribute(potential, "distribution", "Exact").lower() == "exact"
    if (kind in _TABLES and (path or not node.numeric)) or (exact and node.valued):
        return _table(potential, context, path)
    if kind == "uniform" and not node.numeric:
        return _unfilled(context, silently=node.kind != "utility")
    if kind == "delta":
        return _delta(potential, context)
    if kind == "icimodel" and not node.valued:
        return _gate(potential, context, path)
    if kind in regressions.VALUES and node.valued:
        return regressions.value(potential, context)
    if kind in regressions.HAZARDS and not node.valued and len(node.states) == 2:
        return regressions.hazard(potential, context)
    if (kind == "cyclelengthshift" or kind in ARITHMETIC) and node.numeric:
        terms = list(regressions.operands(potential, context).values())
        if not terms or (kind not in ARITHMETIC and len(terms) > 1):
            raise InputError(
                f"its {required(potential, 'type')} cannot take {len(terms)} parents", line=line(potential)
            )
        step = [] if kind in ARITHMETIC else [Factor((), Numbers.of(context.cycle))]
        return factors.pointwise(ARITHMETIC.get(kind, np.add), [*terms, *step], context.sizes)
    named = required(potential, "type")
    if kind == "univariatedistr":
        named += f" ({attribute(potential, 'distribution', 'Exact')})"
    if node.numeric:
        what = "a variable of type numeric, which must be a function of its parents"
    else:
        what = "a utility" if node.valued else f"a variable with {len(node.states)} states"
    where = " inside a tree" if path else ""
    raise InputError(f"a potential of type {named}{where} is not supported for {what}", line=line(potential))


def _table(potential: Element, context: Context, path: Sequence[str]) -> Factor:
    node = context.node
    names = variables_of(potential, context.nodes)
    if node.valued:
        names = [name for name in names if name != node.name]
    elif node.name not in names:
        raise InputError("one of its tables does not list it among the variables", line=line(potential))
    for name in names:
        context.require_variable(name, potential)
    values = child(potential, "Values")
    if values is None or not text(values):
        return _unfilled(context)
    # In the file a numeric variable has one state, so the numbers do not depend on it.
    names = [name for name in names if not context.nodes[name].numeric]
    factor = factors.sized(names[::-1], drafts.numbers(text(values), node.name, line(values)), context.sizes)
    return with_parameters(factor, potential, context, path)


def _unfilled(context: Context, silently: bool = False) -> Factor:
    node = context.node
    if node.numeric:
        raise InputError("is of type numeric, and has a potential without numbers")
    if not silently:
        repair = "utilities are taken as zero" if node.valued else "probabilities are taken as uniform"
        warn(f"has a potential without numbers; its {repair}", node=node.name)
    return Factor((), Numbers.of(0 if node.valued else Fraction(1, len(node.states))))


def _delta(potential: Element, context: Context) -> Factor:
    node = context.node
    if node.valued:
        return factors.sized((), drafts.numbers(text(potential, "NumericValue"), node.name, line(potential)), {})
    state = child(potential, "State")
    if state is None:
        choices, chosen = [str(index) for index in range(len(node.states))], text(potential, "StateIndex")
    else:
        choices, chosen = list(node.states), attribute(state, "name", state.text or "")
    if chosen not in choices:
        raise InputError(f"its Delta must name one of the states {listing(node.states)}", line=line(potential))
    return Factor((node.name,), factors.certain([choices.index(chosen)], len(choices)))


def _gate(potential: Element, context: Context, path: Sequence[str]) -> Factor:
    name, model = context.node.name, text(potential, "Model")
    wins = _GATES.get(model.lower().replace(" ", ""))
    if wins is None:
        raise InputError(f"the canonical model {model!r} is not supported", line=line(potential))
    causes = [_table(each, context, path) for each in children(potential, "Subpotentials", "Potential")]
    wanted = [(parent, name) for parent in variables_of(potential, context.nodes) if parent != name]
    # With no leak, nothing but the parents has an effect.
    if not causes or sorted(cause.variables for cause in causes) not in (sorted(wanted), sorted([*wanted, (name,)])):
        raise InputError(f"its {model} model needs one table for each parent, and at most one for the leak")
    return factors.noisy(name, causes, wins, context.nodes)
