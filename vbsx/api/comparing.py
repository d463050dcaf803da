"""The methods side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from comparators import compare as comparing
from comparators import paper as the_paper
from vbsx.api.solving import prepared
from vbsx.models import Model
from vbsx.solving.attitudes import require_neutral
from vbsx.solving.options import Keywords, options_of
from vbsx.solving.results import Comparison


def compare(model: Model, *, peers: Sequence[str] = (), **options: Unpack[Keywords]) -> Comparison:
    """Fusion, arc reversal and rollback side by side. `peers` adds the answers of "pgmpy" and "pyagrum".

    >>> vbsx.compare(vbsx.read("fixtures/oil.net")).agree
    True
    """
    with prepared(model, options) as (case, warnings):
        return replace(comparing.compare(case, peers), warnings=tuple(warnings))


def paper(**options: Unpack[Keywords]) -> the_paper.Paper:
    """The two problems of Shenoy (1991), solved as it describes, beside its published figures.

    >>> vbsx.paper().problems["diabetes"].figures["rollback"].measured.total
    71
    """
    chosen = options_of({"exact": True, "textbook": True, **options})
    require_neutral(chosen, "the paper's figures are expected values")
    return the_paper.paper(chosen)
