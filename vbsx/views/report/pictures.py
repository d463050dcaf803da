"""The report's drawings. One that cannot be made gives way to the reason."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from vbsx.fusion.plan import Plan
from vbsx.models import TreeStrategy, VbsxError
from vbsx.models.errors import collected
from vbsx.models.strategy_graph import Observe
from vbsx.solving.case import Case
from vbsx.solving.results import Solution
from vbsx.views.drawing import fusion, tree
from vbsx.views.drawing.diagram import size_of
from vbsx.views.drawing.dot import Graph
from vbsx.views.drawing.images import Inline, inline
from vbsx.views.drawing.kinds import default_kind, graph_of
from vbsx.views.drawing.strategy import strategy_picture

_SECONDS = 20
_LEAVES, _LEVELS = 32, 4
_SMALL_DIAGRAM, _SMALL_TREE, _SMALL_STRATEGY = 20, 500, 30
_ABOUT = {
    "diagram": (
        "Influence diagram",
        "Ovals are chance variables, rectangles decisions and diamonds utilities. "
        "A dashed arrow says what is known when a decision is made.",
    ),
    "network": (
        "Valuation network",
        "Triangles are potentials and diamonds utilities, each joined to the variables that it bears on. "
        "Arrows say what comes before what.",
    ),
}


class Figure(NamedTuple):
    """Without an image, `notes` say why."""

    title: str
    image: Inline | None
    notes: Sequence[str]


def model_figures(case: Case, solution: Solution | None) -> list[Figure]:
    """The model as it was given, and then as a valuation network and as a tree where those can be read."""
    if case.network:
        return [_figure("Decision analysis network", lambda: graph_of(case, "diagram"), case), _tree(case, solution)]
    kind = default_kind(case.model)
    figures = [_tree(case, solution) if kind == "tree" else _graph(case, kind)]
    if figures[0].image is None or kind == "tree" or size_of(case) > _SMALL_DIAGRAM:
        return figures
    others = [*([_graph(case, "network")] if kind == "diagram" else []), _tree(case, solution)]
    return figures + [each for each in others if each.image]


def strategy_figure(solution: Solution) -> Figure | None:
    """Only where a picture says more than the outline: the strategy branches, and fits a page."""
    graph = solution.strategy_graph
    if len(graph.nodes) > _SMALL_STRATEGY or not any(isinstance(node, Observe) for node in graph.nodes):
        return None
    figure = _figure("The strategy as a graph", lambda: strategy_picture(graph), solution.case)
    return figure if figure.image else None


def fusion_figures(plan: Plan, case: Case) -> tuple[list[Figure], list[str]]:
    """The panels, and the notes on them all."""
    panels, notes = fusion.panels(plan)
    try:
        images = inline([panel.graph for panel in panels], min(_SECONDS, case.options.budget.seconds))
    except VbsxError as error:
        return [], [f"The steps are not drawn: {error}."]
    return [Figure(panel.title, image, panel.lines) for panel, image in zip(panels, images, strict=True)], notes


def _graph(case: Case, kind: str) -> Figure:
    title, legend = _ABOUT[kind]
    return _figure(title, lambda: graph_of(case, kind), case, legend)


def _tree(case: Case, solution: Solution | None) -> Figure:
    def graph() -> Graph:
        model = tree.tree_of(case, _SMALL_TREE)
        choices = solution.strategy.choices if solution and isinstance(solution.strategy, TreeStrategy) else None
        levels = _LEVELS if model.leaf_count > _LEAVES else 2 * _LEVELS
        return tree.rolled_back(
            model, choices, leaves=_LEAVES, levels=levels, arithmetic=case.options.arithmetic, attitude=case.attitude
        )

    return _figure("Decision tree, rolled back", graph, case)


def _figure(title: str, make: Callable[[], Graph], case: Case, *legend: str) -> Figure:
    try:
        with collected() as losses:
            graph = make()
        (image,) = inline([graph], min(_SECONDS, case.options.budget.seconds))
    except VbsxError as error:
        return Figure(title, None, [f"Not drawn: {error}."])
    return Figure(title, image, [*legend, *graph.notes, *(f"Note: {loss}." for loss in losses)])
