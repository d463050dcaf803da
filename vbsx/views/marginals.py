"""Marginals as text and as JSON."""

from typing import Any

from vbsx.models import InfluenceDiagram, Model
from vbsx.models.scalars import spell
from vbsx.views.cohort import Marginals, cohort_lines, cohorts_of, outside_time
from vbsx.views.records import Record
from vbsx.views.terminal import exact_number, lines, table

_WHOSE_TRACE = "Each decision takes the act that `solve` gives, unless --evidence DECISION=ACT fixes another."


def marginals_text(marginals: Marginals, model: Model) -> str:
    """Of a model over time, the repeated variables come as a cohort trace."""
    rows = [
        ["" if position else name, state, exact_number(chance)]
        for name, distribution in outside_time(model, marginals).items()
        for position, (state, chance) in enumerate(distribution.items())
    ]
    trace = list(cohort_lines(cohorts_of(model, marginals)))
    once = [*table(("variable", "state", "probability"), rows, 3), ""] if rows or not trace else []
    whose = [_WHOSE_TRACE, ""] if trace and isinstance(model, InfluenceDiagram) and model.decisions else []
    return lines([*whose, *once, *trace]).rstrip("\n")


def marginals_record(marginals: Marginals, exact: bool) -> Record:
    forms: dict[str, Any] = {"marginals": float, "marginals_exact": spell} if exact else {"marginals": float}
    return {
        key: {name: {state: form(chance) for state, chance in row.items()} for name, row in marginals.items()}
        for key, form in forms.items()
    }
