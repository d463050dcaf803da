"""The tokens of the NET language."""

import re
from typing import NamedTuple

from vbsx.models.errors import InputError

MAX_NESTING = 256

# Some programs escape quotes and some leave a backslash as it is, so a string is tried both ways on one line before
# it may run over several. Words are wider than Hugin's names, since others write states and odd names bare:
# aGrUM even intervals such as [0;1.5[.
_TOKEN = re.compile(
    r"""(?:\s++|%[^\n]*+)*+(?:
        (?P<string>"(?:[^"\\\n]++|\\.)*+"|"[^"\n]*+"(?=\s*[;)"])|"(?:[^"\\]++|\\[\s\S])*+")
      | (?P<mark>[(){}=;|,])
      | (?P<word>[\[\]][\w.+-]++;[\w.+-]++[\[\]]|[^\s(){}=;|,"%]++)
      | (?P<unclosed>")
      | (?P<end>\Z)
    )""",
    re.VERBOSE,
)
_DATA = re.compile(r'(?:[^;%{}"=]++|%[^\n]*+)*+')
_COMMENT = re.compile(r"%[^\n]*+")
_NOT_PARENTHESES = re.compile(r"[^()]++")
_ESCAPE = re.compile(r'\\([\\"n])')


class Token(NamedTuple):
    """`kind` is "string", "word", "end" or the punctuation mark itself. A string's `text` has no quotes or escapes."""

    kind: str
    text: str
    line: int
    offset: int


class Tokens:
    """A stream with one token of look-ahead, `next`."""

    def __init__(self, text: str) -> None:
        self._text = text
        self.next = Token("end", "", 1, 0)
        self._scan(0)

    def take(self) -> Token:
        token = self.next
        self._scan(self._end)
        return token

    def skip(self, kind: str) -> bool:
        """Take the next token if it is of this kind."""
        return self.next.kind == kind and bool(self.take())

    def expect(self, kind: str, what: str = "", node: str | None = None) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(what or repr(kind), node)
        return self.take()

    def take_data(self, node: str) -> str:
        """The numbers of a `data` attribute, flattened. Tables are most of a file, so they are taken in one piece."""
        start = self.next
        found = _DATA.match(self._text, start.offset)
        assert found
        body = _COMMENT.sub("", found[0])
        self._scan(found.end())
        if self.next.kind != ";":
            raise self.unexpected("';' at the end of the data", node)
        parentheses = _NOT_PARENTHESES.sub("", body)
        for _ in range(MAX_NESTING):
            if "()" not in parentheses:
                break
            parentheses = parentheses.replace("()", "")
        if "()" in parentheses:
            raise self.fault(f"the data nest deeper than the limit of {MAX_NESTING}", start, node)
        if parentheses:
            fault = "a ')' too many" if parentheses.startswith(")") else "a '(' that is never closed"
            raise self.fault(f"the data have {fault}", start, node)
        return body.replace("(", " ").replace(")", " ")

    def unexpected(self, wanted: str, node: str | None = None) -> InputError:
        shown = repr(self.next.text[:40])
        found = {"end": "the end of the file", "string": f"the string {shown}"}.get(self.next.kind, shown)
        return self.fault(f"expected {wanted}, found {found}", self.next, node)

    def fault(self, cause: str, at: Token, node: str | None = None) -> InputError:
        return InputError(cause, node=node, line=at.line, column=at.offset - self._text.rfind("\n", 0, at.offset))

    def _scan(self, offset: int) -> None:
        found = _TOKEN.match(self._text, offset)
        assert found and found.lastgroup
        kind, self._end = found.lastgroup, found.end()
        text, start = found[kind], found.start(kind)
        if kind == "string":
            text = _ESCAPE.sub(lambda escape: "\n" if escape[1] == "n" else escape[1], text[1:-1])
        line = self.next.line + self._text.count("\n", self.next.offset, start)
        self.next = Token(text if kind == "mark" else kind, text, line, start)
        if kind == "unclosed":
            raise self.fault("a string is never closed", self.next)
