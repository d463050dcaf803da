"""XMLBIF 0.3, as aGrUM, AIspace, Weka and pgmpy write it, and UnBBayes' dialect."""

from converters.formats.xmlbif.reader import read
from converters.formats.xmlbif.writer import write

__all__ = ["read", "write"]
