"""The tokens of Elvira's language."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vbsx.models import InputError

_TOKEN = re.compile(
    r"""(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:
        "(?P<string>[^"]*+)"
      | (?P<unclosed>"|/\*)
      | (?P<mark><->|->|[(){}\[\]=;,|&!#<])
      | (?P<word>(?:[^\s(){}\[\]=;,|&!#<"/]++|/(?![/*]))++)
      | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_NUMBERS = re.compile(r"[0-9eE+\-.,#\s]*+(?=\))")


class Token(NamedTuple):
    """`kind` is "string", "word", "end" or the mark itself. A string's `text` has no quotes."""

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

    def skip_word(self, word: str) -> bool:
        return self.next.text.lower() == word and self.skip("word")

    def expect(self, kind: str) -> Token:
        if self.next.kind != kind:
            raise self.unexpected(repr(kind))
        return self.take()

    def name(self, what: str = "a name") -> Token:
        if self.next.kind not in ("word", "string"):
            raise self.unexpected(what)
        return self.take()

    def names(self, closing: str) -> Iterator[Token]:
        """Up to and with the `closing` mark, split by blanks or commas."""
        while not self.skip(closing):
            yield self.name(f"a name or {closing!r}")
            self.skip(",")

    def take_numbers(self) -> str:
        """All up to a closing bracket, if that is only numbers: tables are most of a file, and go in one piece."""
        found = _NUMBERS.match(self._text, self.next.offset)
        if not found:
            return ""
        self._scan(found.end())
        return found[0].replace(",", " ").replace("#", " # ")

    def unexpected(self, wanted: str) -> InputError:
        found = "the end of the file" if self.next.kind == "end" else repr(self.next.text[:40])
        return self.fault(f"expected {wanted}, found {found}")

    def fault(self, cause: str) -> InputError:
        at = self.next
        return InputError(cause, line=at.line, column=at.offset - self._text.rfind("\n", 0, at.offset))

    def _scan(self, offset: int) -> None:
        found = _TOKEN.match(self._text, offset)
        assert found and found.lastgroup
        kind, self._end = found.lastgroup, found.end()
        text, start = found[kind], found.start(kind) - (kind == "string")
        line = self.next.line + self._text.count("\n", self.next.offset, start)
        self.next = Token(text if kind == "mark" else kind, text, line, start)
        if kind == "unclosed":
            raise self.fault(f"a {'comment' if text == '/*' else 'string'} is never closed")
