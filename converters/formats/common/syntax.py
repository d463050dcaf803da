"""The formulas of tree files, from text to terms. Each format's dialect is a subclass of `Parser`."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar

from vbsx.models.errors import InputError
from vbsx.models.scalars import fraction

MAX_NESTING = 100
TOO_DEEP = f"it nests deeper than the limit of {MAX_NESTING} levels"

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"(?:[^\W\d]|\$)[\w$]*"
LOGIC, COMPARISON, SUM, PRODUCT, SIGN, POWER = range(10, 70, 10)
"""How tightly operators bind, with room for a dialect's own ranks between them."""


class UnsupportedError(InputError):
    """A formula that its own program may well know, but that is not evaluated here."""


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple["Term", ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators applied from left to right; flat, so that a long sum is not a deep term."""

    first: "Term"
    rest: tuple["Link", ...]


Term = Fraction | str | Call | Chain
Link = tuple[str, Term]
Token = tuple[str, str]
"""A kind and a text. An operator's kind is itself, and the end's is empty."""


@dataclass(frozen=True, slots=True)
class Expression:
    """`names` are the variables that the term reads."""

    term: Term
    names: tuple[str, ...]


class Vocabulary:
    """Declared names, which may be any text: `legal fees`, `P(+|S)`."""

    def __init__(self, names: Collection[str] = ()) -> None:
        self._names = names
        lengths: dict[str, set[int]] = {}
        for name in names:
            lengths.setdefault(name[:1], set()).add(len(name))
        self._lengths: Mapping[str, Iterable[int]] = {key: sorted(each, reverse=True) for key, each in lengths.items()}

    def longest(self, text: str, at: int) -> str:
        candidates = (text[at : at + length] for length in self._lengths.get(text[at], ()))
        return next((name for name in candidates if name in self._names), "")


def token_pattern(marks: str) -> re.Pattern[str]:
    """Numbers, names, a dialect's own `marks` of several characters, and any other character."""
    return re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<mark>{marks}|[<>=!]=|\S)")


class Parser:
    """Arithmetic, comparisons, calls and `c ? a : b`, ranked as in mathematics."""

    pattern = token_pattern(r"\*\*")
    synonyms: ClassVar[Mapping[str, str]] = {"**": "^", "&": "and", "|": "or", "−": "-", "–": "-"}
    ranks: ClassVar[Mapping[str, int]] = {
        "or": LOGIC,
        "and": LOGIC + 2,
        **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], COMPARISON),
        **dict.fromkeys("+-", SUM),
        **dict.fromkeys("*/%", PRODUCT),
        "^": POWER,
    }

    def __init__(self, names: Collection[str] = ()) -> None:
        self._vocabulary = Vocabulary(names)

    def parse(self, text: str) -> Expression:
        self.tokens = [("", ""), *reversed(self.scan(text))]
        self.previous = ""
        self._names: dict[str, None] = {}
        term = self.conditional(0)
        self.expect("")
        return Expression(term, tuple(self._names))

    def scan(self, text: str) -> list[Token]:
        tokens = []
        at = 0
        while token := self.pattern.search(text, at):
            kind, word = str(token.lastgroup), token[0]
            if len(declared := self._vocabulary.longest(text, token.start())) >= len(word) + (kind == "number"):
                kind, word = "name", declared
            elif kind == "mark" or word in self.synonyms:
                kind = self.synonyms.get(word, word)
            tokens.append((kind, word))
            at = token.start() + len(word)
        return tokens

    @property
    def next(self) -> str:
        return self.tokens[-1][0]

    def take(self) -> str:
        self.previous, text = self.tokens.pop()
        return text

    def accept(self, kind: str) -> bool:
        if found := self.next == kind:
            self.take()
        return found

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.fault(repr(kind) if kind else "an operator")

    def fault(self, wanted: str) -> InputError:
        if self.next == ",":
            return InputError("it has a stray comma; write numbers with a decimal point and no separators")
        if self.next[:1] in set("[{\"'"):
            return UnsupportedError("matrices and text are not supported")
        found = repr(self.tokens[-1][1][:40]) if self.next else "the end"
        return InputError(f"expected {wanted}, found {found}")

    def conditional(self, depth: int) -> Term:
        term = self.binary(0, depth)
        if not self.accept("?"):
            return term
        if_true = self.conditional(depth + 1)
        self.expect(":")
        return Call("if", (term, if_true, self.conditional(depth + 1)))

    def binary(self, weakest: int, depth: int) -> Term:
        """Operands joined by the operators that bind more tightly than `weakest`."""
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        first = self.signed(weakest, depth)
        rest: list[Link] = []
        while (rank := self.rank()) > weakest:
            if rest and rank == self.ranks[rest[-1][0]] == COMPARISON:
                raise UnsupportedError("programs read a run of comparisons differently; add parentheses")
            rest.append(self.link(rank, depth + 1))
        return Chain(first, tuple(rest)) if rest else first

    def rank(self) -> int:
        """That of the operator that comes next; 0 if none does."""
        return self.ranks.get(self.next, 0)

    def link(self, rank: int, depth: int) -> Link:
        self.take()
        return self.previous, self.binary(SIGN if rank == POWER else rank, depth)

    def signed(self, weakest: int, depth: int) -> Term:
        if self.accept("+") or self.accept("-"):
            return Chain(Fraction(0), ((self.previous, self.binary(SIGN, depth + 1)),))
        return self.operand(depth)

    def operand(self, depth: int) -> Term:
        if self.accept("("):
            term = self.conditional(depth + 1)
            self.expect(")")
            return term
        if self.next == "number":
            return fraction(self.take())
        if self.next != "name":
            raise self.fault("a number or a name")
        name = self.take()
        if not self.accept("("):
            self._names[name] = None
            return name
        arguments: list[Term] = []
        while not self.accept(")"):
            if arguments and not self.accept(","):
                raise self.fault("')'")
            arguments.append(self.conditional(depth + 1))
        return Call(name, tuple(arguments))
