"""Comments that keep what Radiant's YAML has no place for: node names, descriptions, and names that were altered."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress

from converters.formats.common import jsontext
from vbsx.models import InputError

Notes = Mapping[tuple[str, int], str]
"""By kind, and by the line that they stand above."""

PLACEHOLDER = {"unused": "0"}
"""The variables of a tree that has none, since without any Radiant does not evaluate fractions."""

_NOTE = re.compile(r'\s*# (node|branch|description|name|variable): (".*")[ \t]*')


def note(kind: str, text: str) -> str:
    return f"# {kind}: {json.dumps(text, ensure_ascii=not text.isprintable())}"


def notes_in(text: str) -> Notes:
    notes: dict[tuple[str, int], str] = {}
    waiting: dict[str, str] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if "#" in line and (found := _NOTE.fullmatch(line)):
            with suppress(InputError):  # then it is only a comment
                waiting[found[1]] = jsontext.parse(found[2])
        elif waiting:
            notes |= {(kind, number): kept for kind, kept in waiting.items()}
            waiting = {}
    return notes
