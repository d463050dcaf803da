"""GeNIe's dialect of formulas."""

from collections.abc import Mapping
from fractions import Fraction
from functools import partial, reduce
from typing import ClassVar

from converters.formats.common.syntax import (
    COMPARISON,
    MAX_NESTING,
    POWER,
    PRODUCT,
    SUM,
    TOO_DEEP,
    Call,
    Chain,
    Link,
    Parser,
    Term,
    token_pattern,
)
from vbsx.models import InputError
from vbsx.models.errors import listing
from vbsx.models.formulas import Quantity, apply

OF_ONE = {"ln": "log"} | {
    name: name for name in ("abs", "exp", "log10", "log2", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
"""Our names for the functions of one argument, by GeNIe's in lower case."""
_LOGIC = {"and": "and", "or": "or", "xor": "!="}


class _GenieParser(Parser):
    """A sign binds most tightly, and all operators go from left to right, powers and comparisons too."""

    pattern = token_pattern("<>")
    synonyms: ClassVar[Mapping[str, str]] = {"=": "==", "<>": "!="}
    ranks: ClassVar[Mapping[str, int]] = {
        **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], COMPARISON + 1),
        **dict.fromkeys("+-", SUM),
        **dict.fromkeys("*/", PRODUCT),
        "^": POWER,
    }

    def link(self, rank: int, depth: int) -> Link:
        self.take()
        return self.previous, self.binary(rank, depth)

    def signed(self, weakest: int, depth: int) -> Term:
        if depth > MAX_NESTING:
            raise InputError(TOO_DEEP)
        if self.accept("+") or self.accept("-"):
            return Chain(Fraction(0), ((self.previous, self.signed(weakest, depth + 1)),))
        return self.operand(depth)


def parsed(text: str, terms: Mapping[str, Quantity]) -> Quantity:
    """An expression, with `terms` in the place of the ids in it."""
    try:
        return _formula(_GenieParser(terms).parse(text).term, terms)
    except InputError as error:
        raise InputError(f"cannot evaluate {text if len(text) <= 60 else text[:57] + '...'!r}: {error.cause}") from None


def _formula(term: Term, terms: Mapping[str, Quantity]) -> Quantity:
    if isinstance(term, Chain):
        formula = _formula(term.first, terms)
        for operator, operand in term.rest:
            formula = apply(operator, formula, _formula(operand, terms))
        return formula
    if isinstance(term, Call):
        return _called(term.function, [_formula(each, terms) for each in term.arguments])
    if isinstance(term, str) and term not in terms:
        raise InputError(f"{term!r} is not among its utility parents ({listing(terms) or 'none'})")
    return terms[term] if isinstance(term, str) else term


def _called(written: str, arguments: list[Quantity]) -> Quantity:
    name = written.lower()
    if name not in (*OF_ONE, *_LOGIC, "if", "min", "max", "sum"):
        raise InputError(f"the function {written!r} is not supported")
    if not arguments or len(arguments) != (1 if name in OF_ONE else 3 if name == "if" else len(arguments)):
        raise InputError(f"{written!r} does not take {len(arguments)} arguments")
    if name in _LOGIC:
        return reduce(partial(apply, _LOGIC[name]), (apply("!=", each, 0) for each in arguments))
    return apply(OF_ONE.get(name, name), *arguments)
