"""The YAML decision trees of Radiant, pyrsm and data.tree."""

from converters.formats.radiant.reader import read
from converters.formats.radiant.writer import write

__all__ = ["read", "write"]
