"""Nodes as a reader gathers them, piece by piece, and the diagram that they make."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from converters.formats.common.names import restored
from vbsx.models import Chance, Decision, InfluenceDiagram, Numbers, Utility
from vbsx.models.errors import InputError, listing, located, once_over_time, warn
from vbsx.models.nodes import Node, Origin, Position
from vbsx.models.slices import decision_order

Kind = Literal["chance", "decision", "utility"]
_Entry = TypeVar("_Entry")

RECALL = "vbsx_recall"
"""The attribute or property of a network that says "limited". Other programs keep it and ignore it."""


@dataclass
class Draft:
    """`line` is that of the node's definition, its parents and table, once it has one, and else of its declaration."""

    kind: Kind
    name: str
    line: int | None
    states: Sequence[str] = ()
    label: str = ""
    description: str = ""
    position: Position | None = None
    note: str = ""
    parents: Sequence[str] = ()
    table: Numbers | None = None
    defined: bool = False
    origin: Origin | None = None
    averaged: Sequence[str] = ()


def once(
    entries: Iterable[_Entry],
    place: Callable[[_Entry], tuple[str, int | None]],
    words: Callable[[_Entry], object],
) -> list[_Entry]:
    """The entries without those that repeat an earlier one word for word. `place` gives an entry's node and line."""
    first: dict[str, _Entry] = {}
    kept = []
    for entry in entries:
        name, line = place(entry)
        if name in first and words(first[name]) == words(entry):
            warn("is given again in the same words; it counts once", node=name, line=line)
        else:
            first.setdefault(name, entry)
            kept.append(entry)
    return kept


def by_name(drafts: Iterable[Draft]) -> dict[str, Draft]:
    """Index declarations, refusing those that are unsound in themselves while their own line is still known."""
    found: dict[str, Draft] = {}
    for draft in drafts:
        if draft.name in found:
            raise InputError("is declared more than once", node=draft.name, line=draft.line)
        try:
            _node(draft)
        except InputError as error:
            error.line = draft.line
            raise
        found[draft.name] = draft
    return found


def define(drafts: Mapping[str, Draft], name: str, parents: Sequence[str], line: int | None) -> Draft:
    """Give a declared node its parents; the caller adds the table."""
    if name not in drafts:
        raise InputError("has a table or parents, but is not declared", node=name, line=line)
    draft = drafts[name]
    if draft.defined:
        raise InputError(f"is defined twice, first on line {draft.line}", node=name, line=line)
    if name in parents:
        raise InputError(f"the arcs form a cycle: {name} -> {name}", node=name, line=line)
    for parent in parents:
        if parent in drafts and drafts[parent].kind == "utility":
            raise InputError(
                f"has the utility {parent!r} as a parent; utilities have no children", node=name, line=line
            )
    draft.parents, draft.line, draft.defined = parents, line, True
    return draft


def numbers(text: str, node: str | None, line: int | None) -> Numbers:
    """Parse a table, naming its place if it is faulty."""
    try:
        return Numbers.parse(text)
    except InputError as error:
        error.node, error.line = node, line
        raise


def warn_of_agrum_order(drafts: Mapping[str, Draft]) -> None:
    """For an XDSL or UAI file from aGrUM. Its tables look sound either way round, so nothing else would show this.

    It also loads tables in its own order, so a file that it has merely passed on is right as it stands.
    """
    if doubtful := [name for name, draft in drafts.items() if len(draft.parents) > 1]:
        warn(
            f"pyAgrum seems to have saved this file, and may have put the rows of {listing(doubtful)} with the first "
            "parent fastest; they are read as the format defines, with the last fastest. Save as .bifxml instead"
        )


def assemble(drafts: Mapping[str, Draft], **options: Any) -> InfluenceDiagram:
    """The diagram under its original names, with a line in every error and warning. `options` are the diagram's."""
    if not drafts:
        raise InputError("the file declares no nodes")
    with located(lines=_lines(drafts, drafts)):
        nodes = restored(
            [_node(draft) for draft in drafts.values()], {name: each.note for name, each in drafts.items()}
        )
    templates = {node.name: node.origin.node for node in nodes if node.origin}
    with located(lines=_lines((node.name for node in nodes), drafts)), once_over_time(templates):
        if templates and not options.get("decision_order"):
            options["decision_order"] = decision_order(nodes)
        return InfluenceDiagram(nodes, **options)


def _lines(names: Iterable[str], drafts: Mapping[str, Draft]) -> dict[str, int]:
    return {name: draft.line for name, draft in zip(names, drafts.values(), strict=True) if draft.line}


def _node(draft: Draft) -> Node:
    shown: dict[str, Any] = {"label": draft.label, "description": draft.description, "position": draft.position}
    shown["origin"] = draft.origin
    if draft.kind == "utility":
        return Utility(draft.name, draft.parents, draft.table, averaged=draft.averaged, **shown)
    if draft.kind == "decision":
        return Decision(draft.name, draft.states, draft.parents, **shown)
    return Chance(draft.name, draft.states, draft.parents, draft.table, **shown)
