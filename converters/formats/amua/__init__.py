"""Amua's models (.amua)."""

from converters.formats.amua.reader import read

__all__ = ["read"]
