"""What is found of the value of information."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from vbsx.models.display import Displayable
from vbsx.solving.case import Case
from vbsx.solving.results import Value

KNOWN, INFLUENCED = "already known", "influenced by this decision or a later one"


@dataclass(frozen=True, kw_only=True)
class Information(Displayable):
    """`information` has the gains by decision, in time, and then by chance variable, the greatest first.

    `perfect` is the gain from knowing at the start all that no decision influences; where it is None, a warning
    says why. `left_out` has, by decision, why a variable has no gain. `notes` say what was assumed.
    """

    meu: Value
    perfect: Value | None
    information: Mapping[str, Mapping[str, Value]]
    left_out: Mapping[str, Mapping[str, str]] = field(repr=False)
    case: Case = field(repr=False, compare=False)
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def gain(informed: Value, meu: Value, case: Case) -> Value:
    """For the better, whichever way that is. What is within rounding of nothing is nothing."""
    found = meu - informed if case.model.objective == "min" else informed - meu
    if isinstance(found, Fraction):
        return max(found, Fraction(0))
    return float(found) if found > 1e-13 * max(abs(float(meu)), case.usual_scale) else 0.0


def ranked(gains: Mapping[str, Value]) -> dict[str, Value]:
    return dict(sorted(gains.items(), key=lambda item: -item[1]))
