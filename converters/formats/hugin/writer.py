"""Writing NET files. What Hugin cannot hold goes in `vbsx_` attributes, which it keeps and ignores."""

import re
from collections.abc import Mapping, Sequence

from converters.formats.common.decimals import decimal, rows
from converters.formats.common.drafts import RECALL
from converters.formats.common.names import NOTE, identifier, note_of, renamed
from converters.formats.common.positions import is_finite
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility
from vbsx.models.nodes import Node, numbers_of

_KEYWORDS = {Chance: "node", Decision: "decision", Utility: "utility"}
_RESERVED = frozenset(
    {*_KEYWORDS.values(), "net", "class", "instance", "potential", "discrete", "continuous", "function", "temporal"}
    | {"data", "states", "label", "position", "subtype", "state_values", "model_nodes", "model_data", "node_size"}
    | {"inputs", "outputs", "experience", "fading", "true", "false", "infinity", "boolean", "number", "interval"}
)
_UNSAFE = re.compile("[\0-\x1f\x7f\ud800-\udfff]")


def write(diagram: InfluenceDiagram) -> str:
    nodes, notes = renamed(with_memory_arcs(diagram).nodes, _name, _state, text_rule=_plain, show_names=True)
    sizes = {node.name: len(node.states) for node in nodes if not isinstance(node, Utility)}
    declarations = [_declaration(node, notes.get(node.name, "")) for node in nodes]
    return "\n".join([_header(diagram), *declarations, *(_potential(node, sizes) for node in nodes)])


def _name(name: str) -> str:
    return name if re.fullmatch(r"_\w*", name, re.ASCII) else identifier(name, _RESERVED)


def _state(name: str) -> str:
    return _plain(name) or "_"


def _plain(text: str) -> str:
    """Text that needs no escapes, since the programs that read NET do not agree on them."""
    return _UNSAFE.sub(" ", text).replace('"', "'").replace("\\", "/")


def _header(diagram: InfluenceDiagram) -> str:
    name, description = _plain(diagram.name), _plain(diagram.description)
    note = note_of([("name", diagram.name, name), ("description", diagram.description, description)])
    recall = "limited" if diagram.recall == "limited" else ""
    texts = _quoted(name=name, HR_Desc=description, **{RECALL: recall, NOTE: note})
    return _block("net", {"node_size": "(80 40)", **texts})


def _declaration(node: Node, note: str) -> str:
    attributes = _quoted(label=node.label)
    if is_finite(node.position):
        whole = " ".join(str(round(each)) for each in node.position)  # Hugin takes nothing else
        attributes["position"] = f"({whole})"
        note = f"{note} {note_of([('position', ' '.join(map(decimal, node.position)), whole)])}".strip()
    if not isinstance(node, Utility):
        attributes["states"] = "(" + " ".join(f'"{state}"' for state in node.states) + ")"
    attributes |= _quoted(HR_Desc=node.description, **{NOTE: note})
    return _block(f"{_KEYWORDS[type(node)]} {node.name}", attributes)


def _potential(node: Node, sizes: Mapping[str, int]) -> str:
    head = f"potential ({node.name} | {' '.join(node.parents)})" if node.parents else f"potential ({node.name})"
    if isinstance(node, Decision):
        return _block(head, {})
    scope = node.parents if isinstance(node, Utility) else (*node.parents, node.name)
    *outer, width = [sizes[name] for name in scope] or [1]
    # UnBBayes stops at the plus sign of 1e+16.
    return _block(head, {"data": _nested(rows(numbers_of(node), width), outer).replace("e+", "e")})


def _nested(lines: list[str], outer: Sequence[int]) -> str:
    """One level of parentheses for each variable."""
    groups = [f"({line})" for line in lines]
    for size in reversed(outer):
        groups = ["(" + "\n\t".join(groups[start : start + size]) + ")" for start in range(0, len(groups), size)]
    return groups[0]


def _quoted(**texts: str) -> dict[str, str]:
    return {name: f'"{text}"' for name, text in texts.items() if text}


def _block(head: str, attributes: Mapping[str, str]) -> str:
    return "".join([f"{head}\n{{\n", *(f"    {name} = {value};\n" for name, value in attributes.items()), "}\n"])
