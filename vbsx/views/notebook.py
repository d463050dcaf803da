"""How models, plans and results show themselves in a notebook."""

from comparators.paper import Paper
from vbsx.fusion.plan import Plan
from vbsx.models import Model, Strategy, TreeStrategy, VbsxError
from vbsx.models.errors import collected
from vbsx.models.strategy_graph import StrategyGraph
from vbsx.solving.bounds.bracket import Bounds
from vbsx.solving.case import Case
from vbsx.solving.check import Check
from vbsx.solving.options import Options
from vbsx.solving.results import Comparison, Solution
from vbsx.views import text
from vbsx.views.bounds import bounds_text
from vbsx.views.charted import CHARTED
from vbsx.views.check import check_text
from vbsx.views.drawing.dot import Graph
from vbsx.views.drawing.fusion import fusion_graph
from vbsx.views.drawing.images import image
from vbsx.views.drawing.kinds import default_kind, graph_of
from vbsx.views.drawing.strategy import strategy_picture
from vbsx.views.drawing.tree import rolled_back
from vbsx.views.outline import outline
from vbsx.views.paper import paper_text
from vbsx.views.report.counts import counts_of
from vbsx.views.report.templates import filled
from vbsx.views.slice_rules import solution_lines
from vbsx.views.strategies import strategy_lines
from vbsx.views.terminal import lines, plural

_SECONDS = 5
_MOST_LINES = 200


def bundle(shown: object) -> dict[str, str]:
    """Text, and either a drawing or HTML, by MIME type. What cannot be drawn says why."""
    with collected():  # looking at a model is not the time to warn of it
        words = _shortened(_text(shown).split("\n"))
        found = {"text/plain": lines(words)}
        if views := CHARTED.get(type(shown)):
            chart = views.chart(shown)
            page = filled("notebook.html", chart=chart, counts=None, lines=words)
            return {**found, "image/svg+xml": chart.markup, "text/html": page}
        try:
            if graph := _graph(shown):
                return {**found, "image/svg+xml": image(graph, "svg", _SECONDS).decode()}
        except VbsxError as error:
            words = [*words, "", f"Not drawn: {error}."]
        if isinstance(shown, Comparison) and shown.results:
            table = counts_of(shown, {})
            return {**found, "text/html": filled("notebook.html", counts=table, lines=_under_table(shown))}
        return {**found, "text/html": filled("notebook.html", counts=None, lines=words)}


def _text(shown: object) -> str:
    if views := CHARTED.get(type(shown)):
        return views.text(shown)
    if isinstance(shown, Model):
        return lines([text.describe(shown)])
    if isinstance(shown, Strategy | TreeStrategy):
        return lines(strategy_lines(shown))
    if isinstance(shown, StrategyGraph):
        return lines(outline(shown))
    if isinstance(shown, Solution):
        return text.solution_text(shown)
    if isinstance(shown, Comparison):
        return lines([shown.error]) if shown.error else text.comparison_text(shown)
    if isinstance(shown, Bounds):
        return bounds_text(shown)
    if isinstance(shown, Check):
        return check_text(shown)
    return paper_text(shown) if isinstance(shown, Paper) else str(shown)


def _graph(shown: object) -> Graph | None:
    if isinstance(shown, Plan):
        return fusion_graph(shown)
    if isinstance(shown, StrategyGraph):
        return strategy_picture(shown)
    if isinstance(shown, TreeStrategy):
        return rolled_back(shown.tree, shown.choices)
    if isinstance(shown, Model):
        return graph_of(Case(shown, Options()), default_kind(shown))
    return None


def _under_table(comparison: Comparison) -> list[str]:
    solution = comparison.solution
    rest = [*text.caveat(solution), "", *solution_lines(solution)] if solution else []
    return _shortened([*text.verdict(comparison), *(f"Note: {note}" for note in comparison.notes), *rest])


def _shortened(words: list[str]) -> list[str]:
    """With the middle left out, since a trace comes first and the answer last."""
    if len(words) <= _MOST_LINES:
        return words
    half = _MOST_LINES // 2
    return [*words[:half], f"... {plural(len(words) - 2 * half, 'more line')} ...", *words[-half:]]
