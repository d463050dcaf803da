"""Read, convert and solve influence diagrams and decision trees as valuation-based systems.

Each name is imported when it is first used, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vbsx.algebra import Operations
    from vbsx.api.batch import compare_files
    from vbsx.api.files import (
        from_pgmpy,
        from_pyagrum,
        read,
        to_diagram,
        to_pgmpy,
        to_pyagrum,
        to_system,
        to_tree,
        write,
    )
    from vbsx.api.pictures import draw, report
    from vbsx.api.solving import check, compare, count, evaluate, marginals, paper, plan, solve
    from vbsx.fusion.plan import Plan
    from vbsx.models import (
        Branch,
        BudgetError,
        Chance,
        ChanceNode,
        Decision,
        DecisionNode,
        DecisionTree,
        InfluenceDiagram,
        InputError,
        Policy,
        Potential,
        Strategy,
        TreeStrategy,
        Utility,
        ValuationSystem,
        VbsxError,
        VbsxWarning,
    )
    from vbsx.solving.check import Check
    from vbsx.solving.results import Answer, Comparison, Skipped, Solution

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "Branch",
    "BudgetError",
    "Chance",
    "ChanceNode",
    "Check",
    "Comparison",
    "Decision",
    "DecisionNode",
    "DecisionTree",
    "InfluenceDiagram",
    "InputError",
    "Operations",
    "Plan",
    "Policy",
    "Potential",
    "Skipped",
    "Solution",
    "Strategy",
    "TreeStrategy",
    "Utility",
    "ValuationSystem",
    "VbsxError",
    "VbsxWarning",
    "check",
    "compare",
    "compare_files",
    "count",
    "draw",
    "evaluate",
    "from_pgmpy",
    "from_pyagrum",
    "marginals",
    "paper",
    "plan",
    "read",
    "report",
    "solve",
    "to_diagram",
    "to_pgmpy",
    "to_pyagrum",
    "to_system",
    "to_tree",
    "write",
]

_HOMES = {
    "vbsx.solving.check": "Check",
    "vbsx.solving.results": "Answer Comparison Skipped Solution",
    "vbsx.algebra": "Operations",
    "vbsx.api.batch": "compare_files",
    "vbsx.api.files": "from_pgmpy from_pyagrum read to_diagram to_pgmpy to_pyagrum to_system to_tree write",
    "vbsx.api.pictures": "draw report",
    "vbsx.api.solving": "check compare count evaluate marginals paper plan solve",
    "vbsx.fusion.plan": "Plan",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'vbsx' has no attribute {name!r}")
    home = next((module for module, names in _HOMES.items() if name in names.split()), "vbsx.models")
    globals()[name] = getattr(import_module(home), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
