"""The value of perfect information: what knowing a chance variable before a decision would add to the MEU."""

from concurrent.futures import Executor
from dataclasses import replace

from converters.transforms.trees.sharing import unfolded
from vbsx.analysis.information.networks import of_network
from vbsx.analysis.information.results import Information
from vbsx.analysis.information.trees import of_tree
from vbsx.analysis.information.variables import of_variables
from vbsx.models import DecisionTree
from vbsx.solving.case import Case

__all__ = ["Information", "information"]


def information(case: Case, executor: Executor | None = None) -> Information:
    if case.network:
        return of_network(case, case.network, executor)
    if isinstance(case.model, DecisionTree):
        return of_tree(replace(case, model=unfolded(case.model)))
    return of_variables(case, executor)
