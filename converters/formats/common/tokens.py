"""A stream of tokens with one of look-ahead, for the languages that have a syntax of their own."""

import re
from typing import ClassVar, NamedTuple

from vbsx.models.errors import InputError


class Token(NamedTuple):
    """`kind` is "string", "word", "end" or the punctuation mark itself. A string's `text` has no quotes or escapes."""

    kind: str
    text: str
    line: int
    offset: int


class TokenStream:
    """`PATTERN` skips blanks and comments, and matches one of the groups string, mark, word, unclosed and end."""

    PATTERN: ClassVar[re.Pattern[str]]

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

    def unexpected(self, wanted: str, node: str | None = None) -> InputError:
        shown = repr(self.next.text[:40])
        found = {"end": "the end of the file", "string": f"the string {shown}"}.get(self.next.kind, shown)
        return self.fault(f"expected {wanted}, found {found}", node=node)

    def fault(self, cause: str, at: Token | None = None, node: str | None = None) -> InputError:
        at = at or self.next
        return InputError(cause, node=node, line=at.line, column=at.offset - self._text.rfind("\n", 0, at.offset))

    def _unquoted(self, string: str) -> str:
        return string[1:-1]

    def _scan(self, offset: int) -> None:
        found = self.PATTERN.match(self._text, offset)
        assert found and found.lastgroup
        kind, self._end = found.lastgroup, found.end()
        text, start = self._unquoted(found[kind]) if kind == "string" else found[kind], found.start(kind)
        line = self.next.line + self._text.count("\n", self.next.offset, start)
        self.next = Token(text if kind == "mark" else kind, text, line, start)
        if kind == "unclosed":
            raise self.fault(f"a {'comment' if text == '/*' else 'string'} is never closed")
