"""OpenMarkov's decision criteria, with their roles and their two kinds of scale: read and written."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from converters.formats.common.xmltext import Element, add, attribute, child, children, line, required
from converters.formats.pgmx.variables import Variable, number, properties, spelled
from vbsx.models import Criterion, InputError
from vbsx.models.nodes import Objective
from vbsx.models.symbols import Role

DEFAULT = "---"
"""OpenMarkov's name for the criterion of a network that has chosen none, and for no unit."""

_ROLES: dict[str, Role] = {"cost": "cost", "effectiveness": "effect"}
_DIRECTIONS: dict[str, Objective] = {"max": "max", "min": "min"}
_DIRECTION, _ROLELESS = "vbsx_direction {}", "vbsx_no_role {}"
"""Properties of the network, by criterion: OpenMarkov gives each a role, and none a direction."""


def criterion_names(root: Element, nodes: Mapping[str, Variable]) -> dict[str, str]:
    """Each utility's criterion: the one that it names, or else the first."""
    first = next(iter(_units(root)), DEFAULT)
    return {name: node.criterion or first for name, node in nodes.items() if node.kind == "utility"}


def read_criteria(root: Element, nodes: Mapping[str, Variable]) -> dict[str, Criterion]:
    """Those that are declared, and any others that are named."""
    units, given = _units(root), properties(children(root, "ProbNet")[0])
    options = child(root, "InferenceOptions", "MulticriteriaOptions")
    weights, scales = (_scales(options, analysis) for analysis in ("Unicriterion", "CostEffectiveness"))
    roles: dict[str, Role] = {}
    for element in children(options, "CostEffectiveness", "CE_Criteria", "CE_Criterion"):
        if (role := required(element, "Value")).lower() not in _ROLES:
            raise InputError(f"a criterion is a Cost or an Effectiveness, not {role!r}", line=line(element))
        roles[attribute(element, "Criterion")] = _ROLES[role.lower()]

    def criterion(name: str) -> Criterion:
        role = None if _ROLELESS.format(name) in given else roles.get(name, _ROLES.get(name.lower(), "cost"))
        direction = _DIRECTIONS.get(given.get(_DIRECTION.format(name), ""))
        scale = scales.get(name, 1) * _sign(role, direction) if role else 1
        unit = "" if units.get(name, DEFAULT).strip() in (DEFAULT, "") else units[name]
        return Criterion(name, direction=direction, unit=unit, role=role, scale=scale, weight=weights.get(name, 1))

    return {name: criterion(name) for name in dict.fromkeys([*units, *criterion_names(root, nodes).values()])}


def declare(network: Element, criteria: Sequence[Criterion]) -> dict[str, str]:
    """List the criteria in a network. Returns the properties that it needs for the rest."""
    listed = add(network, "DecisionCriteria")
    for each in criteria or [Criterion(DEFAULT)]:
        add(listed, "Criterion", name=each.name, unit=each.unit or DEFAULT)
    directions = {_DIRECTION.format(each.name): str(each.direction) for each in criteria if each.direction}
    return directions | {_ROLELESS.format(each.name): "true" for each in criteria if not each.role}


def add_options(root: Element, criteria: Sequence[Criterion]) -> None:
    options = add(add(root, "InferenceOptions"), "MulticriteriaOptions")
    add(options, "SelectedAnalysisType", "UNICRITERION")
    weights = add(add(options, "Unicriterion"), "Scales")
    analysis = add(options, "CostEffectiveness")
    scales, roles = add(analysis, "Scales"), add(analysis, "CE_Criteria")
    for each in criteria:
        add(weights, "Scale", Criterion=each.name, Value=spelled(each.weight))
        scale = each.scale * _sign(each.role, each.direction) if each.role else Fraction(0)
        add(scales, "Scale", Criterion=each.name, Value=spelled(scale))
        add(roles, "CE_Criterion", Criterion=each.name, Value="Effectiveness" if each.role == "effect" else "Cost")


def _sign(role: Role | None, direction: Objective | None) -> int:
    """OpenMarkov wants more of every effect, so one that is minimised has its scale turned there."""
    return -1 if (role, direction) == ("effect", "min") else 1


def _units(root: Element) -> dict[str, str]:
    declared = children(root, "ProbNet", "DecisionCriteria", "Criterion")
    return {attribute(each, "name") or DEFAULT: attribute(each, "unit") for each in declared}


def _scales(options: Element | None, analysis: str) -> dict[str, Fraction]:
    listed = children(options, analysis, "Scales", "Scale")
    return {attribute(each, "Criterion"): number(required(each, "Value"), each) for each in listed}
