"""Utilities that were worked out from expected values, and so hold only while what was averaged stays unknown."""

from collections.abc import Collection

from vbsx.models.diagram import InfluenceDiagram
from vbsx.models.errors import InputError, listing
from vbsx.models.system import ValuationSystem


def averaged_in(model: object) -> dict[str, str]:
    """Each chance variable that must stay unknown, with a utility that needs it to."""
    utilities = model.utilities if isinstance(model, InfluenceDiagram | ValuationSystem) else ()
    return {name: utility.name for utility in utilities for name in utility.averaged}


def require_unaveraged(model: object, names: Collection[str], change: str) -> None:
    """Refuse a `change`, such as "evidence on", that concerns any such variable."""
    averaged = averaged_in(model)
    if found := [name for name in names if name in averaged]:
        raise InputError(
            f"its expression was worked out from expected values, which {change} {listing(found)} would change",
            node=averaged[found[0]],
        )


def require_seen_together(model: InfluenceDiagram) -> None:
    """For limited recall, under which it may be that no decision knows all that the expected values are given."""
    for utility in model.utilities:
        if utility.averaged and not any({d.name, *d.parents}.issuperset(utility.parents) for d in model.decisions):
            raise InputError(
                "its expression was worked out from expected values given all decisions and observations; with "
                "limited recall no decision knows them all",
                node=utility.name,
            )
