"""What any method hands back."""

from typing import Any, NamedTuple

from vbsx.algebra.table import Table
from vbsx.models.problem import Solutions


class Outcome(NamedTuple):
    """The MEU, the solution tables and, where there is evidence, its probability."""

    value: Table
    solutions: Solutions
    mass: Table | None = None
    marginals: tuple[Table, ...] = ()
    local_optimum: bool = False
    bound: Any = None
    """Beside a local optimum: a number that no strategy betters, if one was proved."""
