"""Any kind of model to any other."""

from converters import transforms
from vbsx.models import DecisionAnalysisNetwork, DecisionTree, InfluenceDiagram, InputError, Model, ValuationSystem


def checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"expected a diagram, a tree or a system, not {type(model).__name__}; vbsx.read opens a file")
    return model


def to_diagram(model: Model) -> InfluenceDiagram:
    """The model as an influence diagram with the same MEU."""
    if isinstance(model, DecisionTree | DecisionAnalysisNetwork):
        return transforms.encode(to_tree(model)).diagram
    return transforms.system_to_diagram(model) if isinstance(model, ValuationSystem) else model


def to_system(model: Model) -> ValuationSystem:
    """The model as a valuation-based system with the same MEU."""
    return model if isinstance(model, ValuationSystem) else transforms.diagram_to_system(to_diagram(model))


def to_tree(model: Model) -> DecisionTree:
    """The model as a decision tree with the same MEU, its impossible branches left out."""
    if isinstance(model, DecisionAnalysisNetwork):
        model = transforms.scenario_tree(model)
    return (
        transforms.unfolded(model) if isinstance(model, DecisionTree) else transforms.diagram_to_tree(to_diagram(model))
    )
