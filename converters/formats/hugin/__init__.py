"""Hugin's NET language, as Hugin, SamIam, UnBBayes, GeNIe, aGrUM and others write it."""

from converters.formats.hugin.reader import read
from converters.formats.hugin.writer import write

__all__ = ["read", "write"]
