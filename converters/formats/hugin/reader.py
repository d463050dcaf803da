"""The meaning of a NET file's blocks."""

from itertools import pairwise

from converters.formats.common.drafts import RECALL, Draft, assemble, by_name, define, numbers, once
from converters.formats.common.names import NOTE, original
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.hugin.syntax import Attributes, Declaration, Potential, parse, words
from vbsx.models import InfluenceDiagram
from vbsx.models.errors import InputError, warn


def read(source: Source) -> InfluenceDiagram:
    net = parse(source.text)
    drafts = by_name(map(_draft, once(net.declarations, _place, _words)))
    for potential in once(net.potentials, _place, _words):
        _fill(define(drafts, potential.name.text, potential.parents, potential.name.line), potential)
    note = _text(net.attributes, NOTE)
    return assemble(
        drafts,
        name=original(note, "name", _text(net.attributes, "name") or net.class_name),
        description=original(note, "description", _text(net.attributes, "hr_desc")),
        recall=_text(net.attributes, RECALL).lower() or "perfect",
    )


def _place(block: Declaration | Potential) -> tuple[str, int]:
    return block.name.text, block.name.line


def _words(block: Declaration | Potential) -> object:
    head = block.kind if isinstance(block, Declaration) else block.parents
    return head, {key: words(value) for key, value in block.attributes.items()}


def _draft(declaration: Declaration) -> Draft:
    attributes, name = declaration.attributes, declaration.name
    if "data" in attributes:
        raise InputError("has 'data' in its declaration; that belongs in a potential", node=name.text, line=name.line)
    note = _text(attributes, NOTE)
    return Draft(
        declaration.kind,
        name.text,
        name.line,
        states=() if declaration.kind == "utility" else _states(declaration),
        label=_text(attributes, "label"),
        description=_text(attributes, "hr_desc"),
        position=position(original(note, "position", " ".join(_items(attributes, "position"))), name.text, name.line),
        note=note,
    )


def _states(declaration: Declaration) -> list[str]:
    """Hugin leaves the labels of numbered, interval and Boolean nodes blank, and lets any other be blank too."""
    labels = _items(declaration.attributes, "states")
    if labels and all(labels):
        return labels
    values = _items(declaration.attributes, "state_values")
    subtype = _text(declaration.attributes, "subtype").lower()
    intervals = [f"{low} - {high}" for low, high in pairwise(values)]
    implied = {"boolean": ["false", "true"], "interval": intervals}.get(subtype, values)
    if len(implied) == len(labels) or not labels:
        return implied
    if len(labels) > 1:
        warn("has states with no name; they go by their number", node=declaration.name.text, line=declaration.name.line)
    return [label or f"#{number}" for number, label in enumerate(labels)]


def _fill(draft: Draft, potential: Potential) -> None:
    if draft.kind == "decision":  # its table is only a policy to start from
        return
    data = [token for token in potential.attributes.get("data", ()) if token.text.strip()]
    if potential.attributes.get("model_data"):
        if not data:
            cause = "its table is given by expressions, which are not supported; have Hugin save the table too"
            raise InputError(cause, node=draft.name, line=draft.line)
        warn("has expressions; the table saved beside them was used", node=draft.name, line=draft.line)
    if data:
        draft.table = numbers(data[0].text, draft.name, data[0].line)


def _text(attributes: Attributes, name: str) -> str:
    return "".join(_items(attributes, name))


def _items(attributes: Attributes, name: str) -> list[str]:
    return [token.text for token in attributes.get(name, ()) if token.kind in ("string", "word")]
