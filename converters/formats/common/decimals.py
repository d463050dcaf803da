"""Numbers as text that reads back equal."""

from vbsx.models import Numbers


def decimal(value: float) -> str:
    """The shortest spelling of a float: `5`, `0.1`, `1e-12`."""
    return repr(value).removesuffix(".0")


def rows(table: Numbers, width: int) -> list[str]:
    """A table's cells, `width` to a string, separated by blanks."""
    cells = list(map(decimal, table.floats.tolist()))
    return [" ".join(cells[start : start + width]) for start in range(0, len(cells), width)]
