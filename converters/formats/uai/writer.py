"""Writing UAI files."""

from collections.abc import Iterable

from converters.formats.common.decimals import rows
from converters.formats.common.losses import node_extras, warn_dropped
from converters.transforms.recall import forgotten
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility
from vbsx.models.errors import warn
from vbsx.models.nodes import Node, numbers_of


def write(diagram: InfluenceDiagram) -> dict[str, str]:
    """The triple's texts by extension. Its blocks cannot say what is forgotten, so a true LIMID is one tagged file."""
    number = {name: index for index, name in enumerate(diagram.variables)}
    names = [] if _is_nameless(diagram) else ["the names of nodes and states"]
    heading = [f"the model's {field}" for field in ("name", "description") if getattr(diagram, field)]
    warn_dropped("UAI", [*names, *node_extras(diagram.nodes), *heading])
    sizes = _line(diagram.sizes(number))
    kinds = _line("D" if isinstance(variable, Decision) else "C" for variable in diagram.variables.values())
    if forgotten(diagram):
        warn(
            "the UAI triple cannot hold limited recall, so one file was written, in the tagged LIMID dialect, "
            "which gmid2 cannot read"
        )
        nodes: list[Node] = [*diagram.variables.values(), *diagram.utilities]
        scopes = [f"{_role(node).lower()} {_scope(node, number)}" for node in nodes]
        return {".uai": _text("LIMID", len(number), sizes, kinds.lower(), len(nodes), *scopes, *map(_table, nodes))}
    nodes = [*diagram.chances, *diagram.utilities]
    scopes = [_scope(node, number) for node in nodes]
    blocks = [f"{_line(number[name] for name in stage)};" for stage in reversed(diagram.stages())]
    return {
        ".uai": _text("ID", len(number), sizes, len(nodes), *scopes, *map(_table, nodes)),
        ".id": _text(len(number), kinds, len(nodes), _line(map(_role, nodes))),
        ".pvo": _text(f"{len(number)};", f"{len(blocks)};", *blocks),
    }


def _is_nameless(diagram: InfluenceDiagram) -> bool:
    """Whether the names are those that reading gives anyway."""
    variables = enumerate(diagram.variables.values())
    return all(
        variable.name == f"X{index}" and variable.states == tuple(map(str, range(len(variable.states))))
        for index, variable in variables
    ) and all(utility.name == f"U{index}" for index, utility in enumerate(diagram.utilities))


def _role(node: Node) -> str:
    return {Chance: "P", Decision: "D", Utility: "U"}[type(node)]


def _scope(node: Node, number: dict[str, int]) -> str:
    names = node.parents if isinstance(node, Utility) else (*node.parents, node.name)
    return _line([len(names), *(number[name] for name in names)])


def _table(node: Node) -> str:
    if isinstance(node, Decision):
        return "\n0"
    table = numbers_of(node)
    return "\n".join(["", str(len(table)), *rows(table, 1 if isinstance(node, Utility) else len(node.states))])


def _line(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def _text(*lines: object) -> str:
    return "".join(f"{line}\n" for line in lines)
