"""What a ProbModelXML potential is expanded against."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.xmltext import Element, line
from converters.formats.pgmx.variables import Variable
from vbsx.models import InputError, Numbers, Parameter
from vbsx.models.scalars import fraction


class Context(NamedTuple):
    """A node and the file's variables, under the file's names, with the states that they have in slice `time`.

    `levels` are the values that the numeric variables can take then. `parameters` grows as uncertain values are met.
    """

    node: Variable
    nodes: Mapping[str, Variable]
    sizes: Sizes
    levels: Mapping[str, tuple[Fraction, ...]]
    time: int | None
    cycle: Fraction
    parameters: dict[str, Parameter]

    def require_variable(self, name: str, element: Element) -> None:
        if self.nodes[name].kind == "utility":
            cause = f"only a Sum, a Product or a Function can depend on the utility {name!r}"
            raise InputError(cause, line=line(element))

    def number(self, name: str) -> Factor:
        """A variable as a number. A state counts as its name if that is a number, and else as its index."""
        if self.nodes[name].numeric:
            values = self.levels[name]
        else:
            values = tuple(_counted(state, index) for index, state in enumerate(self.nodes[name].states))
        return Factor((name,) if len(values) > 1 else (), Numbers.of(values))


def _counted(state: str, index: int) -> Fraction:
    try:
        return Fraction(index) if "/" in state else fraction(state)
    except InputError:
        return Fraction(index)
