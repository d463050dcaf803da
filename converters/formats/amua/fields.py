"""The elements of an Amua file as texts by tag, and the nodes that they link."""

import re
from collections.abc import Iterable

from converters.formats.common import xmltext
from converters.formats.common.xmltext import Element
from vbsx.models import InputError, warn


class Fields:
    """The texts of an element's children, by tag. A tag may repeat, once for each dimension or branch."""

    def __init__(self, element: Element | None) -> None:
        self.line = None if element is None else xmltext.line(element)
        self._texts: dict[str, list[str]] = {}
        for child in xmltext.children(element):
            self._texts.setdefault(xmltext.tag(child), []).append((child.text or "").strip())

    def all(self, tag: str) -> list[str]:
        return self._texts.get(tag.lower(), [])

    def one(self, tag: str, default: str = "") -> str:
        if len(self.all(tag)) > 1:
            raise InputError(f"<{tag}> appears more than once", line=self.line)
        return next(iter(self.all(tag)), default)

    def at(self, tag: str, place: int) -> str:
        return "".join(self.all(tag)[place : place + 1])

    def flag(self, tag: str) -> bool:
        return self.one(tag).lower() in ("true", "1")

    def index(self, tag: str, count: int, text: str | None = None) -> int:
        text = self.one(tag, "0") if text is None else text
        if not re.fullmatch("[0-9]{1,10}", text) or int(text) >= count:
            raise InputError(f"<{tag}> must be from 0 to {count - 1}, not {text[:40]!r}", line=self.line)
        return int(text)


class Nodes:
    """A file's flat list of nodes, of which the first is the root."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self.all = list(map(Fields, elements))
        self._parents: dict[int, Fields | None] = {0: None}

    def children(self, node: Fields) -> list[Fields]:
        """Those of a node that must have some."""
        places = [node.index("childIndices", len(self.all), each) for each in node.all("childIndices")]
        if not places:
            raise InputError(f"the path has no end: {node.one('name')!r} has no branches", line=node.line)
        seen = set()
        for place in places:
            if self._parents.setdefault(place, node) is not node or place in seen:
                raise InputError(f"node {place} is reached twice, so this is not a tree", line=node.line)
            seen.add(place)
        return [self.all[place] for place in places]

    def warn_of_unreached(self) -> None:
        if unused := len(self.all) - len(self._parents):
            warn(f"{unused} of the file's nodes are not connected to the root, and are left out")
