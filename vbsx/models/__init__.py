"""Immutable data: the three kinds of model, their parts, and strategies."""

from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.errors import BudgetError, InputError, VbsxError, VbsxWarning, warn
from vbsx.models.formulas import Formula
from vbsx.models.network import DecisionAnalysisNetwork, Revelation
from vbsx.models.nodes import Chance, Constraint, Decision, Potential, Utility
from vbsx.models.numbers import Numbers
from vbsx.models.strategy import Policy, Strategy, TreeStrategy
from vbsx.models.symbols import Criterion, Distribution, Parameter
from vbsx.models.system import ValuationSystem
from vbsx.models.tree import Branch, ChanceNode, DecisionNode, DecisionTree

Model = InfluenceDiagram | ValuationSystem | DecisionTree

__all__ = [
    "Branch",
    "BudgetError",
    "Chance",
    "ChanceNode",
    "Constraint",
    "Criterion",
    "Decision",
    "DecisionAnalysisNetwork",
    "DecisionNode",
    "DecisionTree",
    "Distribution",
    "Formula",
    "InfluenceDiagram",
    "InputError",
    "Model",
    "Numbers",
    "Parameter",
    "Policy",
    "Potential",
    "Revelation",
    "Strategy",
    "TreeStrategy",
    "Utility",
    "ValuationSystem",
    "VbsxError",
    "VbsxWarning",
    "warn",
]
