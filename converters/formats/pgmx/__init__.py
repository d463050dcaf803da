"""ProbModelXML, the format of OpenMarkov."""

from converters.formats.pgmx.reader import read
from converters.formats.pgmx.writer import write

__all__ = ["read", "write"]
