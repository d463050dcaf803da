"""The tokens of Elvira's language."""

import re
from collections.abc import Iterator

from converters.formats.common.tokens import Token, TokenStream

_TOKEN = re.compile(
    r"""(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:
        (?P<string>"[^"]*+")
      | (?P<unclosed>"|/\*)
      | (?P<mark><->|->|[(){}\[\]=;,|&!#<])
      | (?P<word>(?:[^\s(){}\[\]=;,|&!#<"/]++|/(?![/*]))++)
      | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_NUMBERS = re.compile(r"[0-9eE+\-.,#\s]*+(?=\))")


class Tokens(TokenStream):
    PATTERN = _TOKEN

    def skip_word(self, word: str) -> bool:
        return self.next.text.lower() == word and self.skip("word")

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
