"""Writing Netica files. What Netica cannot hold goes in `user` fields, which it keeps and ignores."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from converters.formats.common import canvas
from converters.formats.common.decimals import decimal, rows
from converters.formats.common.drafts import RECALL
from converters.formats.common.names import NOTE, identifier, note_of, renamed
from converters.formats.common.positions import is_finite
from converters.transforms.memory import with_memory_arcs
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility, warn
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, Position, numbers_of

_KINDS = {Chance: "NATURE", Decision: "DECISION", Utility: "UTILITY"}
_LONGEST_NAME, _ROOM_FOR_A_NUMBER = 30, 7
_ESCAPES = {"\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\"}


def write(model: InfluenceDiagram) -> str:
    diagram = with_memory_arcs(model)
    if huge := [each.name for each in diagram.utilities if abs(numbers_of(each).floats).max() > np.finfo("f4").max]:
        warn(f"Netica keeps numbers in single precision, and the utilities of {listing(huge)} are too large for it")
    nodes, notes = renamed(diagram.nodes, _name, _name, text_rule=_plain, show_names=True)
    sizes = {node.name: len(node.states) for node in nodes if not isinstance(node, Utility)}
    places = canvas.pixels(nodes)
    net, title, comment = _name(diagram.name or "Network"), _plain(diagram.name), _plain(diagram.description)
    note = note_of([("name", diagram.name, title or net), ("description", diagram.description, comment)])
    statements = [
        *_texts(title=title, comment=comment),
        *_user(**{NOTE: note, RECALL: "limited" if diagram.recall == "limited" else ""}),
        "visual V1 {defdispform = LABELBOX; nodelabeling = TITLE; resolution = 72;};",
    ]
    for node, old in zip(nodes, diagram.nodes, strict=True):
        body = [*_definition(node, old, sizes), *_appearance(node, places[node.name], notes.get(node.name, ""))]
        statements.append("\n\t".join([f"\nnode {node.name} {{", *body, "};"]))
    return "\n".join(["// ~->[DNET-1]->~", "", f"bnet {net} {{", *statements, "};", ""])


def _definition(node: Node, old: Node, sizes: dict[str, int]) -> Iterable[str]:
    yield f"kind = {_KINDS[type(node)]};"
    yield f"discrete = {'FALSE' if isinstance(node, Utility) else 'TRUE'};"
    if not isinstance(node, Utility) and not isinstance(old, Utility):
        yield f"states = {_list(node.states)};"
        if node.states != old.states:
            yield f"statetitles = {_list([_string(_plain(state)) for state in old.states])};"
    yield f"parents = {_list(node.parents)};"
    if not isinstance(node, Decision):
        scope = (*node.parents, node.name) if isinstance(node, Chance) else node.parents
        lines = [row.replace(" ", ", ") for row in rows(numbers_of(node), sizes[scope[-1]] if scope else 1)]
        yield f"{'probs' if isinstance(node, Chance) else 'functable'} =\n\t\t(" + ",\n\t\t ".join(lines) + ");"


def _appearance(node: Node, place: Position, note: str) -> list[str]:
    whole = [str(round(each)) for each in place]
    own = " ".join(map(decimal, node.position)) if is_finite(node.position) else ""
    note = f"{note} {note_of([('position', own, ' '.join(whole))])}".strip()
    return [
        *_texts(title=node.label, comment=node.description),
        *_user(**{NOTE: note}),
        f"visual V1 {{center = {_list(whole)};}};",
    ]


def _name(name: str) -> str:
    allowed = identifier(name)
    return name if allowed == name and len(name) <= _LONGEST_NAME else allowed[: _LONGEST_NAME - _ROOM_FOR_A_NUMBER]


def _plain(text: str) -> str:
    return re.sub("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff]", " ", text)


def _string(text: str) -> str:
    return f'"{text.translate(str.maketrans(_ESCAPES))}"'


def _list(items: Sequence[str]) -> str:
    return f"({', '.join(items)})"


def _texts(**texts: str) -> list[str]:
    return [f"{key} = {_string(text)};" for key, text in texts.items() if text]


def _user(**texts: str) -> list[str]:
    return [f"user U1 {{{' '.join(fields)}}};"] if (fields := _texts(**texts)) else []
