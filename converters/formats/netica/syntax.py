"""A Netica file as blocks of fields, before any name is looked up."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.common.source import position
from vbsx.models import InputError

MAX_NESTING = 256
"""Of blocks, and of the parentheses of a list."""

_TOKEN = re.compile(
    r"""(?:\s++|//[^\n]*+|/\*.*?\*/)*+(?:
        (?P<word>(?:[^\s(){},;="/]++|/(?![/*\#]))++)
      | (?P<mark>[(){},;=])
      | "(?P<string>(?:[^"\\]++|\\.)*+)"
      | (?P<comment>/\#)
      | (?P<unclosed>"|/\*)
      | (?P<end>\Z)
    )""",
    re.VERBOSE | re.DOTALL,
)
_COMMENT_MARK = re.compile("/#|#/")
_ESCAPE = re.compile(r"((?:\\[0-9A-Fa-f]{2})++)|\\\s++|\\(.)", re.DOTALL)
_ESCAPED = {"n": "\n", "t": "\t", "|": ""}


class Field(NamedTuple):
    """Nothing that is read depends on how a list nests, so `items` is flat. An empty place is ""."""

    items: list[str]
    line: int


@dataclass
class Block:
    """`classes` are the names in parentheses after its own."""

    type: str
    name: str
    line: int
    defined: bool = False
    classes: list[str] = field(default_factory=list)
    fields: dict[str, Field] = field(default_factory=dict)
    blocks: list["Block"] = field(default_factory=list)

    def items(self, key: str) -> list[str]:
        return self.fields[key].items if key in self.fields else []

    def text(self, key: str, default: str = "") -> str:
        return " ".join(self.fields[key].items) if key in self.fields else default

    def inner(self, block_type: str, key: str) -> str:
        """A field of the first block of a type that has it."""
        return next((each.text(key) for each in self.blocks if each.type == block_type and key in each.fields), "")


def parse(text: str) -> Block:
    """The file, as a block with no type."""
    parser = _Parser(text)
    return parser.body(Block("", "", 1), "end", 0)


class _Parser:
    """`kind` and `word` are those of the next token."""

    def __init__(self, text: str) -> None:
        self._text, self._tokens = text, _tokens(text)
        self._counted = (0, 1)
        self.kind, self.word, self._offset = next(self._tokens)

    def body(self, block: Block, closing: str, depth: int) -> Block:
        if depth > MAX_NESTING:
            raise self._fault(f"blocks nest beyond the limit of {MAX_NESTING} levels")
        while self.kind != closing:
            if not self._skip(";"):
                self._statement(block, depth)
        return block

    def _statement(self, owner: Block, depth: int) -> None:
        line, first = self._line(), self._expect("word", "a field or a block")
        if self._skip("="):
            items = self._value(depth)
            if owner.fields.setdefault(first, Field(items, line)).items != items and owner.type == "node":
                raise InputError(f"its {first!r} is given twice", node=owner.name, line=line)
            if self.kind != "}":
                self._expect(";")
            return
        defined = first == "define"
        block = Block(self._expect("word") if defined else first, "", line, defined)
        block.name = self._expect("word", "'=' or a name")
        block.classes = self._value(depth) if self.kind == "(" else []
        self._expect("{")
        owner.blocks.append(self.body(block, "}", depth + 1))
        self._expect("}")

    def _value(self, depth: int) -> list[str]:
        items: list[str] = []
        level, previous = 0, "="
        while level or previous == "=":
            kind = self.kind
            filled = previous in ("word", "string", ")")
            if kind in ("word", "string") and not filled:
                items.append(self._take())
                if self._skip("{"):  # a nameless block, such as a font
                    self.body(Block(items[-1], "", 0), "}", depth + 1)
                    self._take()
            elif (kind == "(" and not filled) or (kind in ",)" and level):
                if kind != "(" and not filled and (kind, previous) != (")", "("):
                    items.append("")
                level += {"(": 1, ")": -1}.get(kind, 0)
                if level > MAX_NESTING:
                    raise self._fault(f"a list nests beyond the limit of {MAX_NESTING} levels")
                self._take()
            else:
                raise self._unexpected("',' or ')'" if filled else "a value")
            previous = kind
        return items

    def _take(self) -> str:
        word = self.word
        self.kind, self.word, self._offset = next(self._tokens)
        return word

    def _skip(self, kind: str) -> bool:
        return self.kind == kind and self._take() is not None

    def _expect(self, kind: str, what: str = "") -> str:
        if self.kind != kind:
            raise self._unexpected(what or ("a name" if kind == "word" else repr(kind)))
        return self._take()

    def _line(self) -> int:
        offset, line = self._counted
        self._counted = (self._offset, line + self._text.count("\n", offset, self._offset))
        return self._counted[1]

    def _unexpected(self, wanted: str) -> InputError:
        return self._fault(
            f"expected {wanted}, found {'the end of the file' if self.kind == 'end' else repr(self.word[:40])}"
        )

    def _fault(self, cause: str) -> InputError:
        return _fault(cause, self._text, self._offset)


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    """Each as its kind, which for a mark is itself, its text and its offset. The end comes again and again."""
    offset = 0
    while found := _TOKEN.match(text, offset):
        kind, offset = str(found.lastgroup), found.end()
        word, start = found[kind], found.start(kind)
        if kind == "comment":
            offset = _past_comment(text, start)
        elif kind == "unclosed":
            raise _fault(f"a {'comment' if word == '/*' else 'string'} is never closed", text, start)
        else:
            yield word if kind == "mark" else kind, _ESCAPE.sub(_unescaped, word) if kind == "string" else word, start


def _past_comment(text: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        if not (depth := depth + (1 if mark[0] == "/#" else -1)):
            return mark.end()
    raise _fault("a comment is never closed", text, start)


def _unescaped(escape: re.Match[str]) -> str:
    if not escape[1]:
        return _ESCAPED.get(escape[2], escape[2] or "")
    data = bytes.fromhex(escape[1].replace("\\", ""))
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _fault(cause: str, text: str, offset: int) -> InputError:
    line, column = position(text, offset)
    return InputError(cause, line=line, column=column)
