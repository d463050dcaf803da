"""The formulas of tree files, from text to terms."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from vbsx.models.errors import InputError
from vbsx.models.numbers import fraction

MAX_NESTING = 100
TOO_DEEP = f"it nests deeper than the limit of {MAX_NESTING} levels"

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
NAME = r"(?:[^\W\d]|\$)[\w$]*"
_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<mark>[<>=!]=|\*\*|\S)")
_SYNONYMS = {"**": "^", "mod": "%", "&": "and", "|": "or", "−": "-", "–": "-"}
_COMPARISON, _PRODUCT, _SIGN, _POWER = 3, 5, 6, 7
_BINDING = {
    "or": 1,
    "and": 2,
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], _COMPARISON),
    **dict.fromkeys("+-", 4),
    **dict.fromkeys("*/%", _PRODUCT),
    "^": _POWER,
}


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
    rest: tuple[tuple[str, "Term"], ...]


Term = Fraction | str | Call | Chain


@dataclass(frozen=True, slots=True)
class Formula:
    """`names` are the variables that the term reads."""

    term: Term
    names: tuple[str, ...]


@dataclass(frozen=True)
class Grammar:
    """Where programs differ. `mathjs` allows `2 x`, `3!` and words as operators; `tight_minus` makes -2^2 be 4."""

    mathjs: bool = False
    tight_minus: bool = False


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


def parse(text: str, grammar: Grammar, vocabulary: Vocabulary) -> Formula:
    parser = _Parser(_tokens(text, grammar, vocabulary), grammar)
    term = parser.conditional(0)
    parser.expect("")
    return Formula(term, tuple(parser.names))


def _tokens(text: str, grammar: Grammar, vocabulary: Vocabulary) -> list[tuple[str, str]]:
    """(kind, text) pairs, last first. An operator's kind is itself, and the end's is empty."""
    tokens = []
    at = 0
    while token := _TOKEN.search(text, at):
        kind, word = str(token.lastgroup), token[0]
        if len(declared := vocabulary.longest(text, token.start())) >= len(word) + (kind == "number"):
            kind, word = "name", declared
        elif word in "[]{}\"'":
            raise UnsupportedError("tables, matrices and text are not supported")
        elif kind == "mark" or (grammar.mathjs and word in ("and", "or", "not", "mod")):
            # In math.js, & and | work on bits.
            kind = word if grammar.mathjs and word in "&|" else _SYNONYMS.get(word, word)
        tokens.append((kind, word))
        at = token.start() + len(word)
    return [("", ""), *reversed(tokens)]


class _Parser:
    def __init__(self, tokens: list[tuple[str, str]], grammar: Grammar) -> None:
        self.tokens, self.grammar = tokens, grammar
        self.names: dict[str, None] = {}

    @property
    def next(self) -> str:
        return self.tokens[-1][0]

    def accept(self, kind: str) -> bool:
        return self.next == kind and bool(self.tokens.pop())

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            raise self.fault(repr(kind) if kind else "an operator")

    def fault(self, wanted: str) -> InputError:
        if self.next == ",":
            return InputError("it has a stray comma; write numbers with a decimal point and no separators")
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
        first = self.signed(depth)
        rest: list[tuple[str, Term]] = []
        while True:
            implied = self.grammar.mathjs and self.next in ("name", "(")
            operator = "*" if implied else self.next
            binding = _BINDING.get(operator, 0)
            if binding <= weakest:
                return Chain(first, tuple(rest)) if rest else first
            previous = rest[-1][0] if rest else ""
            if (implied and previous in ("/", "%")) or binding == _BINDING.get(previous) == _COMPARISON:
                raise UnsupportedError("its meaning depends on the program's version; add parentheses")
            if not implied:
                self.tokens.pop()
            rest.append((operator, self.binary(_SIGN if operator == "^" else binding, depth + 1)))

    def signed(self, depth: int) -> Term:
        if self.accept("not"):
            return Chain(Fraction(0), (("==", self.binary(_SIGN, depth + 1)),))
        if self.next not in ("+", "-"):
            term = self.operand(depth)
            return Call("factorial", (term,)) if self.grammar.mathjs and self.accept("!") else term
        sign = self.tokens.pop()[0]
        tight = self.grammar.tight_minus and self.next != "("
        return Chain(Fraction(0), ((sign, self.binary(_POWER if tight else _SIGN, depth + 1)),))

    def operand(self, depth: int) -> Term:
        if self.accept("("):
            term = self.conditional(depth + 1)
            self.expect(")")
            return term
        if self.next == "number":
            return fraction(self.tokens.pop()[1])
        if self.next not in ("name", "%") or self.tokens[-1][1] == "%":
            raise self.fault("a number or a name")
        name = self.tokens.pop()[1]
        if not self.accept("("):
            self.names[name] = None
            return name
        arguments: list[Term] = []
        while not self.accept(")"):
            if arguments and not self.accept(","):
                raise self.fault("')'")
            arguments.append(self.conditional(depth + 1))
        return Call(name, tuple(arguments))
