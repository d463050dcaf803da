"""The potentials that are formulas over their parents: regressions, hazards and functions."""

import numpy as np

from converters.formats.common import drafts, factors
from converters.formats.common.factors import Factor
from converters.formats.common.xmltext import Element, child, children, line, required, text
from converters.formats.pgmx.context import Context
from converters.formats.pgmx.formulas import evaluated
from converters.formats.pgmx.variables import declared, variables_of
from vbsx.models import InputError, Numbers

VALUES = {"linear combination", "linear regression", "exponential", "function"}
HAZARDS = {"hazard (weibull)", "hazard (exponential)"}

_CONSTANT, _GAMMA = "Constant", "Gamma"


def operands(potential: Element, context: Context) -> dict[str, Factor]:
    """The potential's parents, as numbers."""
    names = [name for name in variables_of(potential, context.nodes) if name != context.node.name]
    for name in names:
        context.require_variable(name, potential)
    return {name: context.number(name) for name in names}


def value(potential: Element, context: Context) -> Factor:
    """The values of a utility or a numeric variable, for one of `VALUES`."""
    kind = required(potential, "type").lower()
    if kind == "function":
        return evaluated(text(potential, "Function"), operands(potential, context), context.sizes)
    score, _ = _score(potential, context, [_CONSTANT])
    if kind != "exponential":
        return score
    with np.errstate(over="ignore"):
        return _finite(Factor(score.variables, Numbers(np.exp(score.table.floats))), potential)


def hazard(potential: Element, context: Context) -> Factor:
    """The chance that an event, the second of two states, falls in the cycle that ends at the node's time."""
    weibull = "weibull" in required(potential, "type").lower()
    score, gamma = _score(potential, context, [_GAMMA, _CONSTANT] if weibull else [_CONSTANT])
    clock = _time(potential, context)
    scope = tuple(dict.fromkeys([*score.variables, *clock.variables]))
    z, t = (factors.spread(each, scope, context.sizes).floats for each in (score, clock))
    with np.errstate(all="ignore"):
        rate, shape = z if text(potential, "Log").lower() == "false" else np.exp(z), np.exp(gamma)
        exponent = np.where(t > 0, rate * ((t - 1) ** shape - t**shape), 0)
        rows = np.stack([np.exp(exponent), 0 - np.expm1(exponent)], axis=1)
    return _finite(Factor((*scope, context.node.name), Numbers(rows.reshape(-1))), potential)


def _score(potential: Element, context: Context, fixed: list[str]) -> tuple[Factor, float]:
    """The sum of the coefficients times the covariates, and apart from it the coefficient of Gamma."""
    parents = operands(potential, context)
    covariates = [text(each) for each in children(potential, "Covariates", "Covariate")] or [*fixed, *parents]
    coefficients = drafts.numbers(text(potential, "Coefficients"), None, line(potential)).fractions()
    if len(coefficients) != len(covariates):
        cause = f"it has {len(coefficients)} coefficients for {len(covariates)} covariates"
        raise InputError(cause, line=line(potential))
    if _GAMMA in fixed and covariates.count(_GAMMA) != 1:
        raise InputError("its Weibull hazard needs one covariate Gamma", line=line(potential))
    terms, gamma = [Factor((), Numbers.of(0))], 0.0
    for covariate, coefficient in zip(covariates, coefficients, strict=True):
        if covariate == _GAMMA and _GAMMA in fixed:
            gamma = float(coefficient)
        elif covariate == _CONSTANT:
            terms.append(Factor((), Numbers.of(coefficient)))
        else:
            term = parents.get(covariate) or evaluated(covariate, parents, context.sizes)
            terms.append(factors.pointwise(np.multiply, [term, Factor((), Numbers.of(coefficient))], context.sizes))
    return _finite(factors.pointwise(np.add, terms, context.sizes), potential), gamma


def _time(potential: Element, context: Context) -> Factor:
    """The node's slice, or else its <TimeVariable> moved on to that slice."""
    reference = child(potential, "TimeVariable")
    if reference is None:
        return Factor((), Numbers.of(1 if context.time is None else context.time))
    name = declared(reference, context.nodes)
    context.require_variable(name, reference)
    own, other = context.node.origin, context.nodes[name].origin
    if own is None or other is None:
        raise InputError(f"a hazard and its time variable {name!r} must both have a time slice", line=line(reference))
    gap = Factor((), Numbers.of(own.slice - other.slice))
    return factors.pointwise(np.add, [context.number(name), gap], context.sizes)


def _finite(factor: Factor, potential: Element) -> Factor:
    if not np.isfinite(factor.table.floats).all():
        cause = f"its {required(potential, 'type')} has no finite value for some values of its parents"
        raise InputError(cause, line=line(potential))
    return factor
