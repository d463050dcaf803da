"""Attitudes to risk other than the expected value: a risk tolerance, and the four rules of extremes."""

from dataclasses import replace
from functools import reduce

import numpy as np

from vbsx.algebra.lotteries import Attitude, Payoffs
from vbsx.models import DecisionTree, InputError, Model, warn
from vbsx.models.averages import averaged_in, require_unaveraged
from vbsx.models.nodes import Objective
from vbsx.models.numbers import Array, Numbers
from vbsx.models.problem import Factor, Problem
from vbsx.models.scalars import fraction
from vbsx.models.tables import cell_count
from vbsx.models.tree import path_text
from vbsx.solving.objective import objective_text
from vbsx.solving.options import Options


def attitude_of(model: Model, options: Options) -> Attitude | None:
    """None for the expected value. `model` has been through `with_attitude`."""
    if options.risk_tolerance is not None:
        return Attitude(model.objective == "min", float(fraction(options.risk_tolerance)))
    return None if options.rule == "expected" else Attitude(options.rule.endswith("max"), exact=options.exact)


def neutral(options: Options) -> Options:
    return replace(options, rule="expected", risk_tolerance=None)


def require_neutral(options: Options, reason: str) -> None:
    if flag := attitude_flag(options):
        raise InputError(f"{reason}, so {flag} does not apply")


def attitude_flag(options: Options) -> str | None:
    """The option that asks for an attitude, as a user would give it."""
    if options.risk_tolerance is not None:
        return "--risk-tolerance"
    return None if options.rule == "expected" else f"--rule {options.rule}"


def with_attitude(model: Model, options: Options) -> Model:
    """The model in the direction that a rule's first word gives."""
    if not attitude_flag(options):
        return model
    require_unaveraged(model, averaged_in(model), f"{attitude_flag(options)} on")
    if options.rule == "expected":
        return model
    if isinstance(model, DecisionTree):
        _warn_of_impossible_branches(model)
    direction: Objective = "max" if options.rule.startswith("maxi") else "min"
    if direction == model.objective:
        return model
    if model.objective == "min":
        warn(f"the model is minimised, but --rule {options.rule} maximises; the cautious rule for costs is mini-max")
    return replace(model, objective=direction)


def with_factors(problem: Problem) -> Problem:
    """The problem as `Attitude.arithmetic` must be given it: the terms of its total are the factors of a product."""
    terms = [_multiplied_out(problem)] if problem.product else problem.utilities
    factors = tuple(each._replace(numbers=Payoffs(each.numbers)) for each in terms)
    return replace(problem, utilities=factors, product=len(factors) > 1)


def objective_with_attitude(model: Model, options: Options) -> str:
    """Such as "max Profit, by least possible total (maxi-min)"."""
    if not (attitude := attitude_of(model, options)):
        return objective_text(model)
    how = f"at risk tolerance {attitude.tolerance:.12g}" if attitude.tolerance else f"({options.rule})"
    return f"{objective_text(model)}, by {attitude.name} {how}"


def _multiplied_out(problem: Problem) -> Factor:
    """A total that is a product already has no terms to keep apart."""
    name, sizes = " * ".join(each.name for each in problem.utilities), problem.sizes
    scope = tuple(sorted({variable for each in problem.utilities for variable in each.scope}))
    cell_count((sizes[variable] for variable in scope), name)

    def spread(factor: Factor, cells: Array) -> Array:
        ordered = cells.reshape([sizes[variable] for variable in factor.scope]).transpose(np.argsort(factor.scope))
        return ordered.reshape([sizes[variable] if variable in factor.scope else 1 for variable in scope])

    tables = (each.numbers for each in problem.utilities)
    numbers = Numbers.derive(lambda *cells: reduce(np.multiply, map(spread, problem.utilities, cells)), *tables)
    if not np.isfinite(numbers.floats).all():
        raise InputError("the product is too large for floating point; rescale the utilities", node=name)
    return Factor(name, scope, numbers)


def _warn_of_impossible_branches(tree: DecisionTree) -> None:
    found = [(node, at) for node, row in enumerate(tree.probabilities) for at, chance in enumerate(row) if not chance]
    if found:
        first = path_text([*tree.path(found[0][0]), tree.branch_name(*found[0])])
        others = f", as are {len(found) - 1:,} more" if found[1:] else ""
        warn(f"the branch {first} has probability 0 and is left out{others}; SilverDecisions would count it")
