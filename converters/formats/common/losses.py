"""What a target has no place for, and the warnings that say so."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from vbsx.models import Criterion, InfluenceDiagram, Model, Numbers, Parameter, Utility, warn
from vbsx.models.averages import averaged_in
from vbsx.models.binding import without
from vbsx.models.criteria import lasting_splitting, weighted
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, numbers_of
from vbsx.models.slices import horizon_of

_Model = TypeVar("_Model", bound=Model)
_MOST_NAMES = 50


def warn_dropped(target: str, dropped: Iterable[str]) -> None:
    """A writer's one warning about all that it leaves out; nothing if that is nothing."""
    if things := list(dropped):
        warn(f"{target} has no place for these, which were left out: {', '.join(things)}")


def warn_of_what_reading_resolved(model: Model) -> None:
    """No format is written with a template over time, or with an expression of expected values."""
    if (horizon := horizon_of(model)) is not None:
        warn(
            f"the model is written unrolled, with slices 0 to {horizon}: its template is lost, so --horizon will "
            "not apply to the new file, and its slices will not be folded"
        )
    if averaged := averaged_in(model):
        warn(
            f"the expression of {listing(dict.fromkeys(averaged.values()))} is written as a table, which is right only "
            f"while {listing(averaged)} stay unobserved"
        )


def node_extras(nodes: Sequence[Node]) -> list[str]:
    """What the nodes have that does not bear on the value, named for `warn_dropped`."""
    extras = {
        "labels": any(node.label not in ("", node.name) for node in nodes),
        "descriptions": any(node.description for node in nodes),
        "positions": any(node.position is not None for node in nodes),
    }
    return [thing for thing, present in extras.items() if present]


def warn_of_signs(target: str) -> None:
    warn(f"{target} can only maximise, so the signs of the utilities were turned, and with them the MEU's")


def maximising(diagram: InfluenceDiagram, target: str) -> InfluenceDiagram:
    """The diagram for a target that cannot minimise: the strategy stays, and a minimised MEU changes its sign."""
    if diagram.objective == "max":
        return diagram
    warn_of_signs(target)
    turned = {each.name: replace(each, weight=-each.weight) for each in diagram.criteria}
    split = lasting_splitting(diagram.criteria)

    def opposite(utility: Utility, plain: Utility) -> Utility:
        if turned and (amounts := split(numbers_of(utility))):  # amounts keep their sign, and the weights turn
            return replace(utility, table=weighted({turned[name]: each for name, each in amounts.items()}))
        return replace(utility, table=Numbers.derive(lambda cells: 0 - cells, numbers_of(plain)))

    utilities = map(opposite, diagram.utilities, without(diagram, Criterion).utilities)
    nodes = [next(utilities) if isinstance(node, Utility) else node for node in diagram.nodes]
    return replace(diagram, nodes=tuple(nodes), objective="max", criteria=tuple(turned.values()))


def keeping(model: _Model, kinds: Collection[type], target: str) -> _Model:
    """The model for a target that holds only these kinds of name: the others become numbers, with a warning."""
    lost = {
        kind: each for kind, each in ((Parameter, model.parameters), (Criterion, model.criteria)) if kind not in kinds
    }
    if lost.get(Parameter):
        names = listing((each.name for each in model.parameters), _MOST_NAMES)
        warn(f"{target} has no parameters, so these were replaced by their values: {names}")
    if lost.get(Criterion):
        names = listing((each.name for each in model.criteria), _MOST_NAMES)
        warn(f"{target} has no criteria, so only the score that the objective gives to these is kept: {names}")
    return without(model, *lost)
