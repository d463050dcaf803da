"""BIF, the text format of plain Bayesian networks. pgmpy parses it."""

from converters.bridges.pgmpy_bridge import read_bif
from converters.formats.common.source import Source
from vbsx.models import InfluenceDiagram


def read(source: Source) -> InfluenceDiagram:
    return read_bif(source.text)
