"""UAI influence diagrams: the .uai, .id and .pvo triple, two single-file dialects, and plain BAYES networks."""

from converters.formats.uai.reader import read
from converters.formats.uai.writer import write

__all__ = ["read", "write"]
