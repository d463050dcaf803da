"""The native `.vbs.json` format, which holds any valuation-based system exactly. docs/vbs-json.md defines it."""

from converters.formats.native.reader import read
from converters.formats.native.writer import write

__all__ = ["read", "write"]
