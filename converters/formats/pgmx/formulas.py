"""OpenMarkov's formulas, in which a variable is `{name}` or its bare name, evaluated over whole tables."""

from collections.abc import Mapping

from converters.formats.common import factors
from converters.formats.common.calculator import Calculator
from converters.formats.common.factors import Factor, Sizes
from converters.formats.common.functions import COMMON, renamed
from converters.formats.common.syntax import Parser


def evaluated(formula: str, operands: Mapping[str, Factor], sizes: Sizes) -> Factor:
    """The formula's value for each configuration of the operands that it names."""
    spellings = {spelling: name for name in operands for spelling in (name, f"{{{name}}}")}
    calculator = Calculator(Parser(spellings), {**COMMON, **renamed(pow="^")}, len(formula))
    used = [spelling for spelling in calculator.expression(formula).names if spelling in spellings]
    parts = [operands[spellings[spelling]] for spelling in used]
    return factors.cell_by_cell(
        lambda cells: calculator.value(formula, dict(zip(used, cells, strict=True))), parts, sizes
    )
