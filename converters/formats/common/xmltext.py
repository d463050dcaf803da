"""Safe, forgiving XML for the readers, and its counterpart for the writers.

Tags and attribute names are matched without regard to case or namespace.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias

from lxml import etree

from converters.formats.common import drafts
from converters.formats.common.source import position
from vbsx.models.errors import InputError

Element: TypeAlias = etree._Element

MAX_DEPTH = 256

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*>", re.IGNORECASE)
_ENTITY = re.compile(r"<!ENTITY\s", re.IGNORECASE)
_OPENING = re.compile(r"<!--|<!\[CDATA\[|<!-")
_CLOSING = {"<!--": "-->", "<![CDATA[": "]]>", "<!-": "->"}
_FORBIDDEN = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TOO_DEEP = etree.XPath("/*" * (MAX_DEPTH + 1))
_DEPTH_FAULT = f"elements nest deeper than the limit of {MAX_DEPTH}"


def parse(text: str) -> Element:
    """The root element, without comments. Entities, DTDs and the network are never consulted."""
    if declaration := _DECLARATION.match(text):  # the text is decoded already, whatever this says
        text = _line_ends(declaration[0]) + text[declaration.end() :]
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(_without_comments(text).encode(errors="replace"), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r",? line \d+, column \d+$", "", error.msg).strip()
        if "depth" in cause:
            raise InputError(_DEPTH_FAULT, line=error.lineno) from None
        raise InputError(f"not well-formed XML: {cause}", line=error.lineno, column=error.offset) from None
    if _TOO_DEEP(root):
        raise InputError(_DEPTH_FAULT)
    for entity in root.iter(etree.Entity):
        raise InputError(f"the entity {entity.text} is not defined", line=line(entity))
    return root


def tag(element: Element) -> str:
    """The tag in lower case, without its namespace."""
    return _plain(element.tag)


def line(element: Element) -> int | None:
    number: int | None = element.sourceline  # type: ignore[assignment]
    return number


def children(element: Element | None, *path: str) -> list[Element]:
    """The elements reached by following the tags of `path` down; with no path, every child."""
    found = [] if element is None else [element]
    if not path:
        return [each for parent in found for each in parent]
    for name in map(str.lower, path):
        found = [each for parent in found for each in parent if _plain(each.tag) == name]
    return found


def child(element: Element | None, *path: str) -> Element | None:
    """The one element at `path`, or None. A second one is refused, since either could be meant."""
    found = children(element, *path)
    if len(found) > 1:
        raise InputError(f"<{path[-1]}> appears more than once", line=line(found[1]))
    return found[0] if found else None


def descendants(element: Element, name: str) -> Iterator[Element]:
    return (each for each in element.iterdescendants() if tag(each) == name.lower())


def text(element: Element | None, *path: str) -> str:
    """The trimmed text of an element, or of the one at `path` below it; empty if there is none."""
    found = child(element, *path) if path else element
    if found is None:
        return ""
    return (" ".join(map(str, found.itertext())) if len(found) else found.text or "").strip()


def attribute(element: Element | None, name: str, default: str = "") -> str:
    if element is None:
        return default
    value = element.get(name)
    if value is not None:
        return value
    for key, found in element.items():
        if _plain(key) == _plain(name):
            return str(found)
    return default


def required(element: Element, name: str) -> str:
    """An attribute that must be there and not be empty."""
    value = attribute(element, name)
    if not value:
        raise InputError(f"<{etree.QName(element).localname}> has no {name!r} attribute", line=line(element))
    return value


def once(elements: Iterable[Element], node: Callable[[Element], str]) -> list[Element]:
    """The elements without those that repeat, word for word, an earlier one about the same node."""

    def words(element: Element) -> object:
        below = [(tag(each), dict(each.items()), (each.text or "").split(), len(each)) for each in element.iter()]
        return below, [(each.tail or "").split() for each in element.iterdescendants()]

    return drafts.once(elements, lambda element: (node(element), line(element)), words)


def legal(value: str) -> str:
    """Text with U+FFFD in place of the characters that XML cannot hold, even escaped."""
    return _FORBIDDEN.sub("\ufffd", value)


def add(parent: Element | None, name: str, content: str | None = None, /, **attributes: str) -> Element:
    """A new element under `parent`, or a new root. Text and attributes go through `legal`."""
    element = etree.Element(name) if parent is None else etree.SubElement(parent, name)
    for key, value in attributes.items():
        element.set(key, legal(value))
    if content is not None:
        element.text = legal(content)
    return element


def serialise(root: Element) -> str:
    """An indented document, to be saved as UTF-8."""
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="unicode", pretty_print=True)


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return name.rpartition("}")[2].lower()


def _line_ends(text: str) -> str:
    return "\n" * text.count("\n")


def _without_comments(text: str) -> str:
    """Drop comments, aGrUM's `<!- ->` ones too, which are not XML. Refuse entity declarations on the way."""
    kept: list[str] = []
    done = 0
    while True:
        opening = _OPENING.search(text, done)
        start = opening.start() if opening else len(text)
        if entity := _ENTITY.search(text, done, start):
            raise InputError("the file declares XML entities, which are not read", line=position(text, entity.end())[0])
        end = text.find(_CLOSING[opening[0]], opening.end()) if opening else -1
        if not opening or end < 0:
            return "".join([*kept, text[done:]])
        end += len(_CLOSING[opening[0]])
        kept += [text[done:end]] if "CDATA" in opening[0] else [text[done:start], _line_ends(text[start:end])]
        done = end
