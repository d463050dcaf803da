"""Names that a format forbids, mapped to ones that it allows and back.

A writer calls `renamed` and saves each node's note wherever the format keeps free text. Its reader hands the notes to
`restored`. A note pairs written names with the originals, so it does no harm if the file is edited in between.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote

from vbsx.models import Utility
from vbsx.models.errors import listing, warn
from vbsx.models.nodes import Node, repeated

NOTE = "vbsx_original"
"""The attribute or property in which a file keeps a note."""

Rule = Callable[[str], str]
"""Gives the nearest name that a format allows. An allowed name must stay allowed with `_2` after it."""


def identifier(name: str, reserved: Collection[str] = ()) -> str:
    """ASCII letters, digits and underscores, starting with a letter, and in lower case none of `reserved`."""
    unaccented = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    word = re.sub(r"[^A-Za-z0-9_]+", "_", unaccented)
    if not word[:1].isalpha():
        word = f"x{word}"
    return f"{word}_" if word.lower() in reserved else word


def mapping(names: Iterable[str], rule: Rule, *, ignore_case: bool = False) -> dict[str, str]:
    """A distinct allowed name for each name. Those that are allowed already stay as they are."""
    key: Rule = str.casefold if ignore_case else str
    wanted = {name: rule(name) for name in names}
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    last: dict[str, int] = {}
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        stem = candidate = wanted[name]
        while key(candidate) in taken:
            last[stem] = last.get(stem, 1) + 1
            candidate = f"{stem}_{last[stem]}"
        taken.add(key(candidate))
        chosen[name] = candidate
    return {name: chosen[name] for name in wanted}


def unused(stem: str, taken: Iterable[str]) -> str:
    """`stem`, or `stem_2` and so on, whichever first differs from all of `taken` by more than its case."""
    return mapping([*taken, ""], lambda name: name or stem, ignore_case=True)[""]


def renamed(
    nodes: Sequence[Node],
    node_rule: Rule,
    state_rule: Rule,
    *,
    text_rule: Rule = str,
    ignore_case: bool = False,
    show_names: bool = False,
) -> tuple[list[Node], dict[str, str]]:
    """The nodes under allowed names and, by new name, a note for each that changed. Warns once.

    `text_rule` is for labels and descriptions. With `show_names`, a renamed node with no label shows its real name.
    """
    names = mapping((node.name for node in nodes), node_rule, ignore_case=ignore_case)
    written, notes, forbidden = [], {}, []
    for node in nodes:
        name = names[node.name]
        states = mapping(_states(node), state_rule, ignore_case=ignore_case)
        label = text_rule(node.label or (node.name if show_names and name != node.name else ""))
        description = text_rule(node.description)
        renamings = [("name", node.name, name), *(("state", *pair) for pair in states.items())]
        forbidden += [old for _, old, new in renamings if old != new]
        if note := note_of([*renamings, ("label", node.label, label), ("description", node.description, description)]):
            notes[name] = note
        written.append(_with_names(node, names, states, label, description))
    if forbidden:
        warn(
            f"the format does not allow the names {listing(dict.fromkeys(forbidden))}; they were changed, and "
            "come back when vbsx reads the file"
        )
    return written, notes


def restored(nodes: Sequence[Node], notes: Mapping[str, str]) -> list[Node]:
    """The nodes, in the same order, with all that `renamed` took from them."""
    if not any(notes.values()):
        return list(nodes)
    names = {node.name: original(notes.get(node.name, ""), "name", node.name) or node.name for node in nodes}
    if repeated(names.values()):
        names = {}
    result = []
    for node in nodes:
        note = notes.get(node.name, "")
        states = _originals(note, "state")
        if repeated(states.get(state, state) for state in _states(node)):
            states = {}
        label, description = original(note, "label", node.label), original(note, "description", node.description)
        result.append(_with_names(node, names, states, label, description))
    return result


def note_of(changes: Iterable[tuple[str, str, str]]) -> str:
    """Record each (role, original, written) that differs, in ASCII with no quotes, `=`, backslashes or markup."""
    return " ".join(f"{role}:{_pack(new)}:{_pack(old)}" for role, old, new in changes if old != new)


def original(note: str, role: str, written: str) -> str:
    """What a note says that `written` stands for, or else `written` itself."""
    return _originals(note, role).get(written, written)


def _states(node: Node) -> tuple[str, ...]:
    return () if isinstance(node, Utility) else node.states


def _with_names(node: Node, names: Mapping[str, str], states: Mapping[str, str], label: str, description: str) -> Node:
    changes: dict[str, Any] = {"name": names.get(node.name, node.name), "label": label, "description": description}
    changes["parents"] = tuple(names.get(parent, parent) for parent in node.parents)
    if isinstance(node, Utility):
        changes["averaged"] = tuple(names.get(name, name) for name in node.averaged)
    else:
        changes["states"] = tuple(states.get(state, state) for state in node.states)
    unchanged = all(getattr(node, field) == value for field, value in changes.items())
    return node if unchanged else replace(node, **changes)


def _pack(name: str) -> str:
    return quote(name, safe="", errors="surrogatepass")


def _originals(note: str, role: str) -> dict[str, str]:
    entries = (entry.split(":") for entry in note.split())
    return {unquote(entry[1]): unquote(entry[2]) for entry in entries if len(entry) == 3 and entry[0] == role}
