"""What any method hands back."""

from typing import NamedTuple

from vbsx.algebra.table import Table
from vbsx.models.problem import Solutions


class Outcome(NamedTuple):
    """The MEU, the solution tables and, where there is evidence, its probability."""

    value: Table
    solutions: Solutions
    mass: Table | None = None
    marginals: tuple[Table, ...] = ()
