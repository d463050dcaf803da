"""The YAML of tree files: nested mappings of text, with their lines.

Every scalar stays text, so that `yes`, `null` and `01` are labels like any other. Nothing recurses.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import yaml

from vbsx.models.errors import InputError

MAX_LEVELS = 900
"""libyaml gives up at 1,000, and indentation makes a file grow with the square of its depth."""
MAX_REPEATED = 200_000
"""How many entries aliases may add to a file."""

RESERVED = ("name", "variables", "type", "p", "payoff", "cost")

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NO_SPACE = re.compile(r""" *+[^"'#:{\[][^:]*+:(?=\xa0|[^\s:][^:]*$)""")
_RAW_LABEL = re.compile(r"""( *+)([!`@%*>|\[,][^:]*+|[^"'#:{][^:#]*+(?<= )#[^:]*+): *$""")


class Entry(NamedTuple):
    """A key's value and the line of the key."""

    value: "str | Entries"
    line: int


Entries = dict[str, Entry]


@dataclass(slots=True)
class _Open:
    """A mapping being read. `size` counts its entries at every depth."""

    anchor: str | None
    entries: Entries = field(default_factory=dict)
    merged: Entries = field(default_factory=dict)
    key: yaml.ScalarEvent | None = None
    size: int = 1


def parse(text: str) -> list[Entries]:
    """The mapping of each document that is not empty."""
    cleaned = "\n".join(map(_cleaned, text.split("\n")))
    try:
        return _documents(iter(_LOADER(cleaned).get_event, None))
    except yaml.MarkedYAMLError as error:
        line, column = (mark.line + 1, mark.column + 1) if (mark := error.problem_mark) else (None, None)
        cause = f"not valid YAML: {error.problem}; check the indentation and the colons"
        raise InputError(cause, line=line, column=column) from None
    except yaml.YAMLError:
        bad = yaml.reader.Reader.NON_PRINTABLE.search(cleaned)
        line = cleaned.count("\n", 0, bad.start()) + 1 if bad else None
        raise InputError("not valid YAML: it has a control character", line=line) from None


def _documents(events: Iterable[yaml.Event]) -> list[Entries]:
    documents: list[Entries] = []
    stack: list[_Open] = []
    anchors: dict[str | None, tuple[str | Entries, int]] = {}
    repeated = 0
    for event in events:
        value: str | Entries
        if isinstance(event, yaml.ScalarEvent):
            anchors[event.anchor] = value, size = event.value, 1
        elif isinstance(event, yaml.MappingStartEvent):
            if len(stack) > MAX_LEVELS:
                raise InputError(f"nested deeper than the limit of {MAX_LEVELS} levels", line=_line(event))
            stack.append(_Open(event.anchor))
            continue
        elif isinstance(event, yaml.MappingEndEvent):
            done = stack.pop()
            anchors[done.anchor] = value, size = done.merged | done.entries, done.size
        elif isinstance(event, yaml.SequenceStartEvent):
            raise InputError("a tree is made of 'key: value' lines; found a list", line=_line(event))
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(f"the alias *{event.anchor} refers to nothing finished before it", line=_line(event))
            value, size = anchors[event.anchor]
            if (repeated := repeated + size) > MAX_REPEATED:
                raise InputError(f"aliases repeat more than the limit of {MAX_REPEATED:,} entries", line=_line(event))
        else:
            continue
        if stack:
            _add(stack[-1], event, value, size)
        elif isinstance(value, dict):
            documents.append(value)
        elif value:
            raise InputError(f"a tree is made of 'key: value' lines; found {value[:40]!r}", line=_line(event))
    return documents


def _add(mapping: _Open, event: yaml.Event, value: str | Entries, size: int) -> None:
    key = mapping.key
    if key is None:
        if not isinstance(event, yaml.ScalarEvent):
            raise InputError("a key must be plain text", line=_line(event))
        mapping.key = event
        return
    mapping.key, mapping.size = None, mapping.size + size
    if key.value == "<<" and not key.style and isinstance(value, dict):
        mapping.merged = value | mapping.merged
    elif key.value in mapping.entries:
        cause = f"the key {key.value[:40]!r} repeats that of line {mapping.entries[key.value].line}"
        raise InputError(f"{cause}; check the indentation", line=_line(key))
    else:
        mapping.entries[key.value] = Entry(value, _line(key))


def _cleaned(line: str) -> str:
    """What Radiant takes although YAML does not: tabs, `p:0.5`, and labels such as `Option #1` or `>50%`."""
    if "\t" in line or "\xa0" in line:
        indent = len(line) - len(line.lstrip(" \t\xa0"))
        line = line[:indent].replace("\t", "    ").replace("\xa0", " ") + line[indent:]
    if label := _RAW_LABEL.match(line):
        return "{}'{}':".format(label[1], label[2].rstrip().replace("'", "''"))
    if key := _NO_SPACE.match(line):
        return f"{key[0]} {line[key.end() :].lstrip()}"
    return line


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 0
