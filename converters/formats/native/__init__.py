"""The native `.vbs.json` format, which holds any valuation-based system exactly. docs/vbs-json.md defines it."""

from converters.formats.native.reader import read, write

__all__ = ["read", "write"]
