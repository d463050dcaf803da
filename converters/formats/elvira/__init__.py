"""Elvira's networks and influence diagrams (.elv)."""

from converters.formats.elvira.reader import read

__all__ = ["read"]
