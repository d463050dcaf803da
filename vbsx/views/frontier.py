"""A frontier as a table, as JSON and on the cost-effectiveness plane."""

from vbsx.analysis.frontier import Dominated, Frontier, FrontierPoint
from vbsx.models import Model
from vbsx.models.symbols import Role
from vbsx.solving.objective import effect_sign, scales, sum_text
from vbsx.views.charts import Axis, Chart, Line, Point, line_chart
from vbsx.views.drawing.figures import brief
from vbsx.views.outline import outline, summary
from vbsx.views.records import Record
from vbsx.views.strategies import graph_record
from vbsx.views.terminal import lines, paragraph, table

_DIGITS, _LINES_EACH, _MOST_OUTLINES = 8, 25, 20


def frontier_text(frontier: Frontier) -> str:
    model, points = frontier.model, frontier.points
    parts = [f"Cost: {axis_name(model, 'cost')}, minimised", f"Effect: {axis_name(model, 'effect')}, {_aim(model)}", ""]
    parts += table(("", "cost", "effect", "ICER"), [[str(n), *figures(each)] for n, each in enumerate(points, 1)])
    for number, point in enumerate(points[:_MOST_OUTLINES], 1):
        parts += ["", f"{number}. Best {interval(frontier, number - 1)}:"]
        parts += [f"  {line}" for line in outline(point.strategy, _LINES_EACH)]
    if points[_MOST_OUTLINES:]:
        parts += ["", "--json has the other strategies."]
    if frontier.dominated:
        rows = [[act_name(each), how(each), *figures(each.points[0])[:2]] for each in frontier.dominated]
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
    dots = [Point(float(each.effect), float(each.cost), summary(each.strategy, 160)) for each in points]
    line = Line("", [dot.x for dot in dots], [dot.y for dot in dots])
    dots += [
        Point(float(point.effect), float(point.cost), "" if at else act_name(each), faint=True)
        for each in frontier.dominated
        for at, point in enumerate(each.points)
    ]
    note = "The line joins the efficient strategies; its slopes are their ICERs."
    return line_chart(
        "Cost-effectiveness plane",
        Axis(f"Effect: {axis_name(model, 'effect')}, {_aim(model)}"),
        Axis(f"Cost: {axis_name(model, 'cost')}"),
        [line],
        points=dots,
        notes=[note + " Grey points begin with a dominated act." * bool(frontier.dominated)],
    )


def figures(point: FrontierPoint) -> list[str]:
    return [
        brief(point.cost, _DIGITS),
        brief(point.effect, _DIGITS),
        "" if point.icer is None else brief(point.icer, 6),
    ]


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
    units = {each.unit for each in model.criteria if each.role == role}
    plain = len(units) == 1 and all(units) and set(scales(model, role).values()) == {1}
    return sum_text(scales(model, role)) + (f" ({units.pop()})" if plain else "")


def _aim(model: Model) -> str:
    return "maximised" if effect_sign(model) > 0 else "minimised"
