"""A block of SilverDecisions' code, split into its statements."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from converters.formats.common import jsontext
from converters.formats.common.syntax import NAME
from vbsx.models import InputError

_ASSIGNMENT = re.compile(rf"({NAME})\s*+(?:\(([^()]*)\)\s*+)?=(?!=)(.*)", re.DOTALL)
_MARK = re.compile(r"""(?:[-+*/^=?:,%<>&|]|\b(?:and|x?or|not|mod)\b)\s++|"[^"\n]*+"|[\n;()\[\]{}]""")
_TEXT_OR_COMMENT = re.compile(r'"[^"\n]*+"|(#.*)')
_ORIGINAL = re.compile(r'\s*# name: (".*")\s*')


class Statement(NamedTuple):
    """One that assigns nothing has no `name`, and only a function has `arguments`.

    `comment` ends its line. `original` is the name that it had before it was written, where that was not allowed.
    """

    name: str
    arguments: tuple[str, ...] | None
    text: str
    comment: str
    original: str


def statements(code: str) -> Iterator[Statement]:
    bare = _TEXT_OR_COMMENT.sub(lambda found: " " * len(found[0]) if found[1] else found[0], code)
    above = ""
    for start, end in _spans(bare):
        if text := bare[start:end].strip():
            comment = code[start + len(bare[start:end].rstrip()) : end].strip().lstrip("# ")
            found = _ASSIGNMENT.fullmatch(text)
            name, arguments, text = found.groups() if found else ("", None, text)
            names = None if arguments is None else tuple(re.findall(NAME, arguments))
            yield Statement(name, names, text.strip(), comment, _original(above))
        above = code[start:end]


def assignment(name: str, text: str, comment: str, original: str) -> str:
    """The code that `statements` reads back."""
    above = "" if original == name else f"# name: {json.dumps(original, ensure_ascii=not original.isprintable())}\n"
    return f"{above}{name} = {text}" + (f" # {' '.join(comment.split())}" if comment.strip() else "")


def _spans(code: str) -> Iterator[tuple[int, int]]:
    """Lines and semicolons end a statement, except inside brackets or after an operator."""
    start = depth = 0
    for mark in _MARK.finditer(code):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if mark[0] in ("\n", ";") and depth <= 0:
            yield start, mark.start()
            start, depth = mark.end(), 0
    yield start, len(code)


def _original(line: str) -> str:
    try:
        return str(jsontext.parse(found[1])) if (found := _ORIGINAL.fullmatch(line)) else ""
    except InputError:
        return ""  # then it is only a comment
