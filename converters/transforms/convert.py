"""Any kind of model to any other."""

from converters.transforms.diagram_system import diagram_to_system, system_to_diagram
from converters.transforms.scenarios import scenario_tree
from converters.transforms.trees import diagram_to_tree, encode
from converters.transforms.trees.sharing import unfolded
from vbsx.models import DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, InputError, Model, ValuationSystem


def checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"expected a diagram, a tree or a system, not {type(model).__name__}; vbsx.read opens a file")
    return model


def to_diagram(model: Model) -> InfluenceDiagram:
    """The model as an influence diagram with the same MEU."""
    if isinstance(model, DecisionTree | DecisionAnalysisNetwork):
        return encode(to_tree(model)).diagram
    return system_to_diagram(model) if isinstance(model, ValuationSystem) else model


def to_system(model: Model) -> ValuationSystem:
    """The model as a valuation-based system with the same MEU."""
    return model if isinstance(model, ValuationSystem) else diagram_to_system(to_diagram(model))


def to_tree(model: Model) -> DecisionTree:
    """The model as a decision tree with the same MEU, its impossible branches left out."""
    if isinstance(model, DecisionAnalysisNetwork):
        model = scenario_tree(model)
    return unfolded(model) if isinstance(model, DecisionTree) else diagram_to_tree(to_diagram(model))
