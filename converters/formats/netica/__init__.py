"""Netica's text files (.dne, .dnet)."""

from converters.formats.netica.reader import read
from converters.formats.netica.writer import write

__all__ = ["read", "write"]
