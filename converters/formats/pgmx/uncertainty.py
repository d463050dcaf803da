"""OpenMarkov's uncertain values, as parameters with distributions. No cell changes its value."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from converters.formats.common.factors import Factor
from converters.formats.common.xmltext import Element, attribute, children, line, text
from converters.formats.pgmx.context import Context
from converters.formats.pgmx.variables import number
from vbsx.models import Distribution, Parameter, warn
from vbsx.models.formulas import Quantity, apply, value_of
from vbsx.models.tables import ROUNDING

COMPLEMENT, EXACT = "Complement", "Exact"
_ALIKE = ("Beta", "Dirichlet", "Erlang", "Exponential", "Gamma", "LogNormal", "Normal", "Triangular", "Weibull")
FAMILIES = {name.lower(): name for name in _ALIKE} | {"uniform": "Range"}
"""OpenMarkov's names for ours."""


def with_parameters(factor: Factor, potential: Element, context: Context, path: Sequence[str]) -> Factor:
    """A potential's table with a parameter in each uncertain cell. `path` has the conditions under which it applies."""
    stated = children(potential, "UncertainValues", "Value")
    kinds = [attribute(each, "distribution").lower() for each in stated]
    if not any(kinds):
        return factor
    node, (variables, table) = context.node, factor
    if len(stated) != len(table) or node.numeric or not (node.valued or variables[-1] == node.name):
        warn("has uncertain values that do not fit its table; they were left out", node=node.name, line=line(stated[0]))
        return factor
    values, width = table.fractions().tolist(), 1 if node.valued else len(node.states)
    parents = [context.nodes[name] for name in variables if name != node.name]
    rows = product(*([f"{parent.stem}={state}" for state in parent.states] for parent in parents))
    cells: dict[int, Quantity] = {}
    for start, given in zip(range(0, len(table), width), rows, strict=True):
        places, conditions = range(start, start + width), ",".join([*path, *given])
        uncertain = [at for at in places if _is_parameter(stated[at])]
        total = sum(values[start : start + width])
        if uncertain and not node.valued and abs(total - 1) > ROUNDING:
            cause = "the uncertain values of a row that does not sum to 1 were left out"
            warn(cause, node=node.name, line=line(stated[start]))
        elif uncertain:
            row: list[Quantity] = values[start : start + width]
            for at in uncertain:
                cell = "|".join(filter(None, ["" if node.valued else node.states[at - start], conditions]))
                row[at - start] = _parameter(stated[at], values[at], node.stem + (cell and f"[{cell}]"), context)
            complements = [kinds[at] == COMPLEMENT.lower() for at in places]
            cells.update(zip(places, row if node.valued else balanced(row, complements), strict=True))
    return Factor(variables, table.with_formulas(cells))


def balanced(row: Sequence[Quantity], complements: Sequence[bool]) -> list[Quantity]:
    """A row of numbers and parameters, as formulas that keep its sum when parameters are set.

    Its complements make up the difference, in proportion. With none, as in a Dirichlet row, so do the parameters that
    keep their values; and where there is only one parameter, the numbers do.
    """
    values = list(map(value_of, row))
    parameters = [at for at, cell in enumerate(row) if isinstance(cell, Parameter)]
    giving = [at for at, marked in enumerate(complements) if marked]
    if not giving and len(parameters) == 1:
        giving = [at for at, value in enumerate(values) if value and at not in parameters]
    cells = list(row)
    if giving:
        whole = sum(values[at] for at in giving)
        rest: Quantity = whole + sum((values[at] for at in parameters), Fraction(0))
        for at in parameters:
            rest -= row[at]
        for at in giving:
            cells[at] = rest * (values[at] / whole if whole else Fraction(1, len(giving)))
    elif len(parameters) > 1:
        kept = {at: apply("==", row[at], values[at]) for at in parameters}
        rest = sum(values[at] for at in parameters) - apply("sum", *(apply("if", kept[at], 0, row[at]) for at in kept))
        held = apply("sum", *(kept[at] * values[at] for at in kept))
        ratio = apply("if", held, rest / held, 0)
        for at in parameters:
            cells[at] = apply("if", kept[at], values[at] * ratio, row[at])
    return cells


def swapped(arguments: Sequence[Fraction]) -> list[Fraction]:
    """A triangle's low, mode and high from OpenMarkov's low, high and mode, and back."""
    return [*arguments[:1], *arguments[:0:-1]]


def _is_parameter(element: Element) -> bool:
    kind = attribute(element, "distribution").lower()
    return kind not in ("", COMPLEMENT.lower()) and (kind != EXACT.lower() or bool(attribute(element, "name").strip()))


def _parameter(element: Element, value: Fraction, cell: str, context: Context) -> Parameter:
    """Under the file's name, or else the cell's. Values that share a name are one parameter only if they are alike."""
    given, distribution = attribute(element, "name").strip(), _distribution(element)
    name, count = given or cell, 1
    while name in context.parameters:
        if given and context.parameters[name] == Parameter(name, value, distribution=distribution):
            return context.parameters[name]
        count += 1
        name = f"{given or cell}_{count}"
    return context.parameters.setdefault(name, Parameter(name, value, distribution=distribution))


def _distribution(element: Element) -> Distribution | None:
    family = attribute(element, "distribution").lower()
    if family == EXACT.lower():
        return None
    arguments = [number(word, element) for word in text(element).split()]
    if family == "gamma-mv" and len(arguments) == 2 and all(arguments):
        mean, deviation = arguments
        return Distribution("gamma", (mean / deviation) ** 2, deviation**2 / mean)
    family = "uniform" if family == "range" else family
    return Distribution(family, *(swapped(arguments) if family == "triangular" else arguments))
