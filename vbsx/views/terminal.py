"""Numbers, names and tables as plain text that is safe to print."""

import io
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from vbsx.algebra import Operations
from vbsx.algebra.arithmetic import DECIMALS
from vbsx.algebra.budget import magnitude
from vbsx.models.scalars import spell

COUNT_HEADINGS = ("add", "multiply", "divide", "compare", "total")
_BIDI = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def plain(text: str) -> str:
    """With every character that a terminal would act on written as an escape."""
    if text.isprintable():
        return text
    acted_on = ("Cc", "Cs", "Zl", "Zp")
    return "".join(ascii(c)[1:-1] if c in _BIDI or unicodedata.category(c) in acted_on else c for c in text)


def lines(parts: Iterable[str]) -> str:
    """Join lines, none of which can break out of its own."""
    return "\n".join(map(plain, parts))


def number(value: Any) -> str:
    """To twelve significant digits, which hides the rounding of floats."""
    if isinstance(value, Fraction):
        value = float(value) if abs(value) < 1e300 else DECIMALS.divide(value.numerator, value.denominator)
    return f"{value:.12g}" if value else "0"


def exact_number(value: Any) -> str:
    """The decimal, and after it the fraction where there is one."""
    if isinstance(value, Fraction) and value.denominator != 1:
        return f"{number(value)} = {spell(value)}"
    return spell(value) if isinstance(value, Fraction) else number(value)


def counts(operations: Operations | None) -> list[str]:
    return [magnitude(count) for count in operations.as_dict().values()] if operations else [""] * len(COUNT_HEADINGS)


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{magnitude(count)} {noun if count == 1 else nouns or noun + 's'}"


def paragraph(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, 100, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> list[str]:
    """The lines of a table whose first `left` columns are aligned left and the rest right. Nothing is cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        grid.add_column(Text(plain(heading)), justify="left" if position < left else "right", no_wrap=True)
    for row in rows:
        grid.add_row(*(Text(plain(cell)) for cell in row))
    console = Console(file=io.StringIO(), width=1_000_000, color_system=None, force_jupyter=False, legacy_windows=False)
    with console.capture() as captured:
        console.print(grid)
    return [line.rstrip() for line in captured.get().rstrip("\n").split("\n")]
