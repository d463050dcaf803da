"""SilverDecisions' JSON."""

from converters.formats.silverdecisions.reader import read
from converters.formats.silverdecisions.writer import write

__all__ = ["read", "write"]
