"""Telling a file's format from its content, and naming what it is when it is none of ours."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from converters.formats.common.source import Source
from vbsx.models.errors import InputError

JSON = r'\[|\{\s*(?:["}]|$)'

_XML_ROOT = re.compile(r"(?:[^<]++|<!--.*?-->|<!-(?!-).*?->|<[?!](?!-))*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_COMMENTS = re.compile(r"(?:\s++|(?:%|#|//)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_FOREIGN = {
    r"net\s+\w+\s*\{": "a GeNIe 1 .dsl file; save it as .xdsl",
    r"\*(?:vertices|network)\b": "a Pajek graph, which has no probabilities",
    r"version https://git-lfs": "a Git LFS pointer; fetch the real file with `git lfs pull`",
    r"```": "a Markdown code block; remove the lines of backticks",
    r"\{\\rtf": "rich text; save it as plain text",
}
_REBUILD = "enter the model in SilverDecisions, Amua or GeNIe, or build it in Python"
_STAGES = "write it as time slices in GeNIe, with a finite horizon"
_PROGRAMS = {
    (".trex", ".tre"): ("TreeAge", _REBUILD),
    (".jgum", ".bgum", ".o3prm"): ("pyAgrum", "load it there and save it as .bifxml"),
    (".pomdp", ".mdp"): ("Cassandra's POMDP solver", _STAGES),
    (".pomdpx",): ("the POMDP solver APPL", _STAGES),
    (".hkb",): ("Hugin", "open it there and save it as .net"),
    (".neta",): ("Netica", "open it there and save it as .dne"),
    (".xbl",): ("BayesiaLab", _REBUILD),
    (".cmp", ".cmpx"): ("AgenaRisk", _REBUILD),
    (".ana",): ("Analytica", _REBUILD),
}


@dataclass(frozen=True)
class Marks:
    """What gives a format away: the `roots` of its XML in lower case, or patterns for any other text.

    `opening` must match after any comments, in either letter case. `key` is looked for anywhere: it settles between
    formats that open alike, and is all that marks one with no opening.
    """

    roots: tuple[str, ...] = ()
    opening: str = ""
    key: str = ""


def by_content(source: Source, marks: Mapping[str, Marks], named: str | None) -> str | None:
    """The format's name, or None if nothing marks it. A file known to be something else is refused by name.

    Among formats that open alike and show no key, the one `named` by the extension wins, or else the last.
    """
    text = source.text
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    opening = text[start : start + 2000]
    if opening.startswith("<"):
        return _by_root(text, marks)

    def keyed(names: list[str]) -> str | None:
        return next((name for name in names if marks[name].key and re.search(marks[name].key, text)), None)

    if alike := [name for name, each in marks.items() if each.opening and re.match(each.opening, opening, re.I)]:
        return keyed(alike) or (named if named in alike else alike[-1])
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise InputError(f"this looks like {kind}")
    return keyed([name for name, each in marks.items() if not each.opening])


@contextmanager
def naming_the_program(path: Path) -> Iterator[None]:
    """Where a file cannot be read and has another program's extension, say that and not where parsing stopped."""
    try:
        yield
    except InputError:
        for extensions, (program, advice) in _PROGRAMS.items():
            if path.suffix.lower() in extensions and os.path.isfile(path):
                raise InputError(f"this looks like a file of {program}, whose format is not read; {advice}") from None
        raise


def _by_root(text: str, marks: Mapping[str, Marks]) -> str:
    root = _XML_ROOT.match(text)
    if not root:
        raise InputError("not well-formed XML: the file ends before its root element")
    if root[1].lower() == "html":
        raise InputError("this is a web page, not a model; if it shows one, download the raw file")
    for name, each in marks.items():
        if root[1].lower() in each.roots:
            return name
    known = ", ".join(f"<{tag}>" for each in marks.values() for tag in each.roots)
    raise InputError(f"XML with the root <{root[1][:40]}> is in no format that is read; their roots are {known}")
