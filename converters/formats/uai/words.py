"""A cursor over the blank-separated words of a UAI file."""

import re

from vbsx.models.errors import InputError

_WORD = re.compile(r"\s*+(;|[^\s;]*+)")
_COMMENT = re.compile(r"(?:#|//)[^\n]*+")


class Words:
    """`line` is that of the last word taken."""

    def __init__(self, text: str) -> None:
        self._text = _COMMENT.sub("", text) if "#" in text or "//" in text else text
        self._offset = 0
        self.line = 1

    def peek(self) -> str:
        """The next word, or nothing at the end of the file."""
        return self._next()[1]

    def take(self, what: str) -> str:
        word = self._next()
        if not word[1]:
            raise self.fault(f"the file ends where {what} should be")
        self._advance(word.end())
        return word[1]

    def count(self, what: str) -> int:
        word = self.take(what)
        if not (word.isascii() and word.isdigit() and len(word) < 100):
            raise self.fault(f"expected {what}, found {word[:40]!r}")
        return int(word)

    def variable(self, variables: int) -> int:
        index = self.count("a variable's number")
        if index >= variables:
            raise self.fault(f"there is no variable {index}: they are numbered from 0 to {variables - 1}")
        return index

    def letter(self, choices: str, what: str) -> str:
        word = self.take(what)
        if word.upper() not in list(choices):
            raise self.fault(f"expected {what} ({' or '.join(choices)}), found {word[:40]!r}")
        return word.upper()

    def span(self, words: int, what: str) -> str:
        """The text of the next so many words, found without a Python step for each."""
        found = re.compile(rf"(?:\s*+\S++){{{words}}}+").match(self._text, self._offset)
        if not found:
            raise self.fault(f"the file ends within {what}")
        self._advance(found.end())
        return found[0]

    def finish(self) -> None:
        if self.peek():
            extra = self.take("more")
            raise self.fault(f"expected the end of the file, found {extra[:40]!r}")

    def fault(self, cause: str, node: str | None = None) -> InputError:
        return InputError(cause, line=self.line, node=node)

    def _next(self) -> re.Match[str]:
        word = _WORD.match(self._text, self._offset)
        assert word
        return word

    def _advance(self, offset: int) -> None:
        self.line += self._text.count("\n", self._offset, offset)
        self._offset = offset
