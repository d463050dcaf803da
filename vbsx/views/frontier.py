"""A frontier as a table, as JSON and on the cost-effectiveness plane."""

import math
from collections.abc import Sequence

from vbsx.analysis.frontier import Dominated, Frontier, FrontierPoint
from vbsx.models import Model
from vbsx.models.symbols import Role
from vbsx.solving.objective import effect_sign, scales, sum_text
from vbsx.solving.results import Value
from vbsx.views.charts import Axis, Chart, Line, Point, line_chart
from vbsx.views.drawing.figures import brief
from vbsx.views.outline import outline, summary
from vbsx.views.records import Record
from vbsx.views.strategies import graph_record
from vbsx.views.terminal import lines, paragraph, table

_DIGITS, _LINES_EACH, _MOST_OUTLINES, _LONGEST_LABEL = 7, 40, 20, 110


def frontier_text(frontier: Frontier) -> str:
    model, points = frontier.model, frontier.points
    parts = [axis_name(model, "cost"), axis_name(model, "effect"), ""]
    parts += table(("", "cost", "effect", "ICER"), [[str(n), *row] for n, row in enumerate(figures(points), 1)])
    for number, point in enumerate(points[:_MOST_OUTLINES], 1):
        parts += ["", f"{number}. Best {interval(frontier, number - 1)}:"]
        parts += [f"  {line}" for line in outline(point.strategy, _LINES_EACH)]
    if points[_MOST_OUTLINES:]:
        parts += ["", "--json has the other strategies."]
    if frontier.dominated:
        cheapest = figures([each.points[0] for each in frontier.dominated])
        rows = [[act_name(each), how(each), *row[:2]] for each, row in zip(frontier.dominated, cheapest, strict=True)]
        parts += ["", "First acts that are never best, each at its cheapest:", ""]
        parts += table(("act", "dominated", "cost", "effect"), rows, 2)
    if any(not each.simply for each in frontier.dominated):
        parts += ["", *paragraph("By extension: a mix of two efficient strategies gives as much effect for less.")]
    return lines(parts)


def frontier_record(frontier: Frontier) -> Record:
    def place(point: FrontierPoint) -> Record:
        return {"cost": float(point.cost), "effect": float(point.effect)}

    return {
        "frontier": [
            place(each)
            | {"icer": None if each.icer is None else float(each.icer), "strategy": graph_record(each.strategy)}
            for each in frontier.points
        ],
        "dominated": [
            {"decision": each.decision, "act": each.act, "simply": each.simply, "points": list(map(place, each.points))}
            for each in frontier.dominated
        ],
    }


def frontier_chart(frontier: Frontier) -> Chart:
    model, points = frontier.model, frontier.points
    labels = [summary(each.strategy, _LONGEST_LABEL + 1) for each in points]
    if numbered := any(len(label) > _LONGEST_LABEL for label in labels):  # cut short, they would all read alike
        labels = [str(n + 1) for n in range(len(points))]
    dots = [Point(float(each.effect), float(each.cost), label) for each, label in zip(points, labels, strict=True)]
    line = Line("", [dot.x for dot in dots], [dot.y for dot in dots])
    dots += [
        Point(float(point.effect), float(point.cost), "" if at else act_name(each), faint=True)
        for each in frontier.dominated
        for at, point in enumerate(each.points)
    ]
    order = ", numbered from the cheapest" * numbered
    note = f"The line joins the efficient strategies{order}; its slopes are their ICERs."
    return line_chart(
        "Cost-effectiveness plane",
        Axis(axis_name(model, "effect")),
        Axis(axis_name(model, "cost")),
        [line],
        points=dots,
        notes=[note + " Grey points begin with a dominated act." * bool(frontier.dominated)],
    )


def figures(points: Sequence[FrontierPoint]) -> list[list[str]]:
    """Each one's cost, effect and ICER."""
    columns = (_aligned([getattr(each, name) for each in points]) for name in ("cost", "effect", "icer"))
    return list(map(list, zip(*columns, strict=True)))


def _aligned(values: Sequence[Value | None]) -> list[str]:
    """With one number of decimals, so that the points stand under each other."""
    known = [float(each) for each in values if each is not None]
    top = max(map(abs, known), default=0.0)
    if not 1e-3 < top < 1e15:
        return ["" if each is None else brief(each, _DIGITS) for each in values]
    most = max(_DIGITS - 1 - math.floor(math.log10(top)), 2)
    places = next(n for n in range(most + 1) if all(round(each, n) == round(each, most) for each in known))
    return ["" if each is None else f"{float(each):,.{places}f}" for each in values]


def interval(frontier: Frontier, position: int) -> str:
    low, high, *_ = [*(each.icer and brief(each.icer, 6) for each in frontier.points[position : position + 2]), None]
    if low and high:
        return f"for a willingness to pay from {low} to {high}"
    if low or high:
        return f"for a willingness to pay {f'above {low}' if low else f'below {high}'}"
    return "at any willingness to pay"


def act_name(dominated: Dominated) -> str:
    return f"{dominated.decision}: {dominated.act}" if dominated.decision else dominated.act


def how(dominated: Dominated) -> str:
    return "simply" if dominated.simply else "by extension"


def axis_name(model: Model, role: Role) -> str:
    """Such as "Effect: QALY, maximised"."""
    name, units = sum_text(scales(model, role)), {each.unit for each in model.criteria if each.role == role}
    unit = f" ({units.pop()})" if len(units) == 1 and all(units) and set(scales(model, role).values()) == {1} else ""
    aim = "maximised" if role == "effect" and effect_sign(model) > 0 else "minimised"
    return f"{'' if name.lower().startswith(role) else f'{role.title()}: '}{name}{unit}, {aim}"
