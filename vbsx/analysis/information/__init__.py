"""The value of perfect information: what knowing a chance variable before a decision would add to the MEU."""

from concurrent.futures import Executor

from vbsx.analysis.information.results import Information
from vbsx.analysis.information.trees import of_tree
from vbsx.analysis.information.variables import of_variables
from vbsx.models import DecisionTree
from vbsx.solving.case import Case

__all__ = ["Information", "information"]


def information(case: Case, executor: Executor | None = None) -> Information:
    return of_tree(case) if isinstance(case.model, DecisionTree) else of_variables(case, executor)
