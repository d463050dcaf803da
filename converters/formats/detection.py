"""Telling a file's format from its content."""

import re

from converters.formats.common.source import Source
from vbsx.models.errors import InputError

_XML_ROOTS = {"bif": "xmlbif", "xmlbif": "xmlbif", "smile": "xdsl", "probmodelxml": "pgmx", "model": "amua"}
_XML_ROOT = re.compile(r"(?:[^<]++|<!--.*?-->|<!-(?!-).*?->|<[?!](?!-))*+<(?:[\w.-]+:)?([\w.-]+)", re.DOTALL)
_COMMENTS = re.compile(r"(?:\s++|(?:%|#|//)[^\n]*+|/\*.*?\*/)*+", re.DOTALL)
_OPENINGS = {
    "hugin": r"(?:net|(?:class|(?:\w+\s+)?(?:node|decision|utility))\s+[\w.]+)\s*+(?:%[^\n]*+\s*+)*+\{",
    "bif": r"network\b[^:{\n]*+\s*\{",
    "uai": r"(?:ID|LIMID|BAYES|MARKOV)\s+(?:\d|#|//)",
}
_FOREIGN = {
    r"bnet\s": "a Netica file; export it as Hugin .net or GeNIe .xdsl",
    r"net\s+\w+\s*\{": "a GeNIe 1 .dsl file; save it as .xdsl",
    r"\*(?:vertices|network)\b": "a Pajek graph, which has no probabilities",
    r"version https://git-lfs": "a Git LFS pointer; fetch the real file with `git lfs pull`",
    r"```": "a Markdown code block; remove the lines of backticks",
    r"\{\\rtf": "rich text; save it as plain text",
}
_TREE_KEY = re.compile(r"""^[ \t]*+["']?(?:type|payoff|variables)["']?[ \t]*:""", re.IGNORECASE | re.MULTILINE)
_NATIVE_KEY = re.compile(r'"format"\s*:\s*"vbsx"')


def by_content(source: Source) -> str | None:
    """The format's name, or None if nothing marks it. A file known to be something else is refused by name."""
    text = source.text
    comments = _COMMENTS.match(text)
    start = comments.end() if comments else 0
    opening = text[start : start + 2000]
    if opening.startswith("<"):
        return _by_root(text)
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return name
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise InputError(f"this looks like {kind}")
    if re.match(r'\[|\{\s*(?:["}]|$)', opening):
        named_native = source.path.name.lower().endswith(".vbs.json") and '"childEdges"' not in text
        return "native" if named_native or _NATIVE_KEY.search(text) else "silverdecisions"
    return "radiant" if _TREE_KEY.search(text) else None


def _by_root(text: str) -> str:
    root = _XML_ROOT.match(text)
    if not root:
        raise InputError("not well-formed XML: the file ends before its root element")
    if root[1].lower() == "html":
        raise InputError("this is a web page, not a model; if it shows one, download the raw file")
    if root[1].lower() not in _XML_ROOTS:
        raise InputError(f"XML with the root <{root[1][:40]}> is not XMLBIF, GeNIe XDSL, ProbModelXML or Amua")
    return _XML_ROOTS[root[1].lower()]
