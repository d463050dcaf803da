"""The tokens of the NET language."""

import re

from converters.formats.common.tokens import TokenStream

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


class Tokens(TokenStream):
    PATTERN = _TOKEN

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

    def _unquoted(self, string: str) -> str:
        return _ESCAPE.sub(lambda escape: "\n" if escape[1] == "n" else escape[1], string[1:-1])
