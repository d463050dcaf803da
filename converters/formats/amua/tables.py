"""Amua's lookup tables."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from converters.formats.amua.fields import Fields
from converters.formats.common import xmltext
from converters.formats.common.syntax import UnsupportedError
from converters.formats.common.xmltext import Element
from vbsx.models import InputError
from vbsx.models.formulas import Call, Formula, Quantity, apply
from vbsx.models.scalars import fraction

_METHODS = {"Exact": "lookup", "Truncate": "step", "Interpolate": "interpolate"}


class Table:
    """Column 0 holds the keys. A table is read and checked only when a formula uses it."""

    def __init__(self, element: Element) -> None:
        self._element, self._fields = element, Fields(element)
        self.name = self._fields.one("name")

    def require_supported(self) -> None:
        kind, method = self._fields.one("type"), self._fields.one("lookupMethod")
        if kind != "Lookup":
            fault = f"is a {kind[:40].lower()} table"
        elif method not in _METHODS:
            fault = f"has the lookup method {method[:40]!r}"
        elif method == "Interpolate" and (curve := self._fields.one("interpolate", "Linear")) != "Linear":
            fault = f"is a table of {curve[:40].lower()}"
        else:
            return
        supported = "only exact, truncated and linear lookup tables are supported"
        raise UnsupportedError(f"{self.name!r} {fault}; {supported}", line=self._fields.line)

    def column(self, header: str) -> Fraction:
        """The number of a column, whose header has lost its blanks as all of a formula does."""
        headers = ["".join(each.split()) for each in self._fields.all("headers")]
        if header not in headers[1:]:
            raise self._fault(f"has no column {header[:40]!r}")
        return Fraction(headers.index(header, 1))

    def __call__(self, key: Quantity, column: Quantity) -> Quantity:
        width = len(self._rows[0])
        if isinstance(column, Formula):
            columns = map(Fraction, range(1, width))
            return apply("lookup", column, *(part for each in columns for part in (each, self(key, each))))
        if column.denominator != 1 or not 1 <= column < width:
            raise self._fault(f"has the columns 1 to {width - 1}, and not {float(column):g}")
        method, sides = _METHODS[self._fields.one("lookupMethod")], self._fields.one("extrapolate")
        if method == "interpolate" and sides not in ("Yes", "Left only"):
            key = apply("max", key, self._rows[0][0])
        if method == "interpolate" and sides not in ("Yes", "Right only"):
            key = apply("min", key, self._rows[-1][0])
        return Call.folded(method, [key, *(cell for row in self._rows for cell in (row[0], row[column.numerator]))])

    @cached_property
    def _rows(self) -> list[list[Fraction]]:
        try:
            rows = [list(map(fraction, Fields(row).all("item"))) for row in xmltext.children(self._element, "data")]
        except InputError as error:
            raise self._fault(f"has a bad cell: {error.cause}") from None
        if len(set(map(len, rows))) != 1 or len(rows[0]) < 2:
            raise self._fault("needs rows of one length, each with a key and a value")
        if self._fields.one("lookupMethod") == "Exact":
            rows.sort()
        if any(one[0] >= other[0] for one, other in pairwise(rows)):
            raise self._fault("has keys that do not rise from row to row")
        return rows

    def _fault(self, cause: str) -> InputError:
        return InputError(f"the table {self.name!r} {cause}", line=self._fields.line)
