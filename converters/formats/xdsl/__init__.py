"""XDSL, the format of GeNIe and SMILE."""

from converters.formats.xdsl.reader import read
from converters.formats.xdsl.writer import write

__all__ = ["read", "write"]
