"""What is optimised: the weights that options give to criteria, the same in words, and what is doubtful about it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from vbsx.models import Criterion, DecisionTree, InputError, Model, Numbers, ValuationSystem
from vbsx.models.binding import with_weights
from vbsx.models.criteria import is_cost, known_direction, splitting
from vbsx.models.errors import listing, nearest
from vbsx.models.nodes import Objective, numbers_of
from vbsx.models.scalars import fraction
from vbsx.models.symbols import Role
from vbsx.solving.options import Options

_MOST_TERMS = 4


def with_objective(model: Model, options: Options) -> Model:
    direction = model.objective
    if options.criterion is not None:
        criterion = _named(model, options.criterion)
        require_weighted_sum(model, "--criterion")
        model, direction = with_weights(model, {criterion.name: Fraction(1)}), direction_of(criterion)
    elif options.wtp is not None:
        require_cost_and_effect(model, "--wtp")
        model, direction = with_weights(model, net_benefit(model, fraction(options.wtp), Fraction(1))), "max"
    direction = options.objective or direction
    return model if direction == model.objective else replace(model, objective=direction)


def direction_of(criterion: Criterion) -> Objective:
    return known_direction(criterion) or "max"


def scales(model: Model, role: Role) -> dict[str, Fraction]:
    """What each criterion is multiplied by, to add up to the cost or to the effect.

    Where some effects are maximised, one that is minimised counts against them.
    """
    against = role == "effect" and effect_sign(model) > 0
    return {
        each.name: -each.scale if against and each.direction == "min" else each.scale
        for each in model.criteria
        if each.role == role
    }


def effect_sign(model: Model) -> int:
    """-1 where less of the effect is better."""
    return -1 if all(each.direction == "min" for each in model.criteria if each.role == "effect") else 1


def net_benefit(model: Model, of_effect: Fraction, of_cost: Fraction) -> dict[str, Fraction]:
    """The criteria's weights in `of_effect` x effect - `of_cost` x cost."""
    weights = {name: -of_cost * scale for name, scale in scales(model, "cost").items()}
    return weights | {name: of_effect * effect_sign(model) * scale for name, scale in scales(model, "effect").items()}


def require_cost_and_effect(model: Model, wanted: str) -> None:
    if not (scales(model, "cost") and scales(model, "effect")):
        names = listing(each.name for each in model.criteria)
        found = f"the model does not say which of its criteria ({names}) are which" if model.criteria[1:] else ""
        found = found or (f"the model has only {names}" if names else "the model has no criteria")
        raise InputError(f"{wanted} needs a cost and an effect, and {found}")
    require_weighted_sum(model, wanted)


def require_weighted_sum(model: Model, wanted: str) -> None:
    if fault := why_inseparable(model):
        raise InputError(f"{wanted} needs a total that is a weighted sum of the criteria, but {fault}")


def why_inseparable(model: Model) -> str | None:
    if [each.weight for each in model.criteria] == [1]:
        return None
    if isinstance(model, ValuationSystem) and model.combination == "product" and model.utilities[1:]:
        return "the utilities are multiplied together"
    split = splitting(model.criteria)
    for what, table in _utilities(model):
        if split(table) is None:
            return f"{what} is a product or a function of them, or belongs to none"
    return None


def objective_text(model: Model) -> str:
    """Such as "max 4000 x QALY - Cost"."""
    if model.criteria:
        return f"{model.objective} {sum_text({each.name: each.weight for each in model.criteria})}"
    if isinstance(model, DecisionTree):
        return f"{model.objective} payoff"
    names = [each.name for each in model.utilities]
    if len(names) < 2:
        return f"{model.objective} {names[0] if names else 'utility'}"
    how = model.combination if isinstance(model, ValuationSystem) else "sum"
    listed = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) <= _MOST_TERMS else f"{len(names):,} nodes"
    return f"{model.objective} utility, the {how} of {listed}"


def sum_text(weights: Mapping[str, Fraction]) -> str:
    terms = [
        f"{'-' if weight < 0 else '+'} {'' if abs(weight) == 1 else f'{float(abs(weight)):.12g} x '}{name}"
        for name, weight in sorted(weights.items(), key=lambda term: term[1] < 0)
        if weight
    ]
    return re.sub(r"^\+ |^(-) ", r"\1", " ".join(terms)) or "0"


def objective_notes(model: Model, options: Options) -> list[str]:
    """Where the objective is probably not what the model's author, or its user, wants."""
    counted = [each for each in model.criteria if each.weight]
    if options.criterion is not None:
        if options.objective or known_direction(counted[0]):
            return []
        return [f"the file gives {counted[0].name!r} no direction, so it is maximised; --objective min minimises it"]
    if options.wtp is not None or not counted:
        return []
    has_roles = bool(scales(model, "cost") and scales(model, "effect"))
    advice = "give --wtp N or --criterion NAME, or run `vbsx frontier`" if has_roles else "give --criterion NAME"
    sign = 1 if model.objective == "max" else -1
    rewarded = [each.name for each in counted if is_cost(each) and sign * each.weight * each.scale > 0]
    effects = [each for each in counted if each.role == "effect"]
    if rewarded and effects:
        return [f"the file maximises cost plus effect, so a higher {listing(rewarded)} counts as better; {advice}"]
    if has_roles and not effects and not rewarded and all(each.role == "cost" for each in counted):
        return [f"the file's willingness to pay is 0, so the cheapest strategy wins whatever its effect; {advice}"]
    if len(counted) == 1 < len(model.criteria):
        others = listing(each.name for each in model.criteria if not each.weight)
        verb = "maximised" if sign * counted[0].weight > 0 else "minimised"
        return [f"the file weighs no criteria together: {counted[0].name!r} alone is {verb}, not {others}; {advice}"]
    if rewarded and not options.objective:
        return [f"the file maximises {listing(rewarded)}; if that is a cost, give --criterion {rewarded[0]!r}"]
    return []


def _named(model: Model, name: str) -> Criterion:
    known = {each.name: each for each in model.criteria}
    if name not in known:
        raise InputError(f"there is no criterion {name!r}; {nearest(name, known, 'criteria')}")
    return known[name]


def _utilities(model: Model) -> Iterator[tuple[str, Numbers]]:
    if isinstance(model, DecisionTree):
        payoffs = {branch.stated_payoff for node in model.nodes for branch in node.branches}
        yield "a payoff", Numbers.of([model.stated_payoff, *payoffs])
    else:
        yield from ((f"the utility {each.name!r}", numbers_of(each)) for each in model.utilities)
