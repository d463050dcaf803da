"""Each kind of drawing, by name."""

from comparators.methods import solve_or_roll_back
from converters.transforms.convert import to_diagram
from vbsx.models import DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, Model
from vbsx.models.nodes import require_choice
from vbsx.models.slices import horizon_of
from vbsx.solving.case import Case
from vbsx.solving.methods import fusion_plan
from vbsx.views.drawing import KINDS, LEAVES
from vbsx.views.drawing.diagram import diagram_graph, evidence_in
from vbsx.views.drawing.dot import Graph
from vbsx.views.drawing.fusion import fusion_graph
from vbsx.views.drawing.network import network_graph
from vbsx.views.drawing.plate import plate_graph
from vbsx.views.drawing.revelations import revelation_graph
from vbsx.views.drawing.strategy import strategy_picture
from vbsx.views.drawing.tree import tree_graph


def default_kind(model: Model) -> str:
    if isinstance(model, DecisionTree):
        return "tree"
    return "diagram" if isinstance(model, InfluenceDiagram) else "network"


def graph_of(case: Case, kind: str, leaves: int = LEAVES) -> Graph:
    require_choice("kind", kind, KINDS)
    if kind == "fusion":
        return fusion_graph(fusion_plan(case))
    if kind == "strategy":
        return strategy_picture(solve_or_roll_back(case).strategy_graph)
    if kind == "tree":
        return tree_graph(case, leaves)
    if kind == "diagram" and isinstance(case.stated, DecisionAnalysisNetwork):
        return revelation_graph(case.stated, case.evidence if case.network else {})
    if kind == "diagram" and horizon_of(case.model) is not None:
        return plate_graph(to_diagram(case.model), evidence_in(case))
    return diagram_graph(case) if kind == "diagram" else network_graph(case)
