"""The dialect of SilverDecisions' formulas: math.js 9.5."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import ClassVar

from converters.formats.common import functions
from converters.formats.common.calculator import Scope
from converters.formats.common.functions import COMMON, Functions, renamed
from converters.formats.common.syntax import (
    LOGIC,
    PRODUCT,
    SIGN,
    SUM,
    Call,
    Chain,
    Link,
    Parser,
    Term,
    UnsupportedError,
    token_pattern,
)
from vbsx.models import InputError
from vbsx.models.formulas import Quantity, apply
from vbsx.models.scalars import fraction

KEYWORDS = ("and", "or", "xor", "not", "mod", "to", "in")

_IMPLIED, _REMAINDER = PRODUCT + 2, PRODUCT + 4
_PERCENT: Link = ("/", Fraction(100))
_UNSUPPORTED = {"&", "|", "^|", "~", "<<", ">>", ".", ".*", "./", ".^", ":", "to", "in"}


class MathJs(Parser):
    """Adds `2x`, `3!`, `10%` and words as operators."""

    pattern = token_pattern(r"\^\||<<|>>|\.[*/^]")
    synonyms: ClassVar[Mapping[str, str]] = {word: word for word in KEYWORDS}
    ranks: ClassVar[Mapping[str, int]] = {**Parser.ranks, "xor": LOGIC + 1, "%": _REMAINDER, "mod": _REMAINDER}

    def fault(self, wanted: str) -> InputError:
        error = super().fault(wanted)
        return UnsupportedError(error.cause) if self.next in _UNSUPPORTED else error

    def rank(self) -> int:
        implied = self.next in ("name", "(") or (self.next == "number" and self.previous in ("name", ")", "!"))
        return _IMPLIED if implied else super().rank()

    def link(self, rank: int, depth: int) -> Link:
        if rank == _IMPLIED:
            return "*", self.binary(rank, depth)
        if self.next == "%" and self.tokens[-2][0] not in ("number", "name", "("):
            self.take()
            return _PERCENT
        mark, operand = super().link(rank, depth)
        if rank == SUM and self.previous == "%" and isinstance(operand, Chain) and operand.rest[-1] is _PERCENT:
            return "*", Chain(Fraction(1), ((mark, operand),))  # 200 + 10% is 220
        return mark, operand

    def signed(self, weakest: int, depth: int) -> Term:
        if self.accept("not"):
            return Chain(Fraction(0), (("==", self.binary(SIGN, depth + 1)),))
        ahead = [kind for kind, _ in self.tokens[:-5:-1]]
        if weakest < _REMAINDER and ahead[:3] == ["number", "/", "number"] and ahead[3] in ("name", "("):
            above, _, below = self.take(), self.take(), self.take()  # 1/2x is half of x, though y/2x divides by 2x
            return Chain(fraction(above), (("/", fraction(below)),))
        return super().signed(weakest, depth)

    def operand(self, depth: int) -> Term:
        if self.next in KEYWORDS and self.tokens[-2][0] == "(":  # as in mod(7, 2)
            self.tokens[-1] = ("name", self.next)
        term = super().operand(depth)
        while self.accept("!"):
            term = Call("factorial", (term,))
        return term


def _round(value: Quantity, *places: Quantity) -> Quantity:
    """Halves go away from zero."""
    return apply("sign", value) * apply("round", abs(value), *places)


SPELLINGS = {
    "%": "mod",
    "==": "equal",
    "!=": "unequal",
    "<=": "smallerEq",
    ">=": "largerEq",
    "trunc": "fix",
    "choose": "combinations",
    **{name: name for name in (*functions.ELEMENTARY, "sign", "factorial", "log1p", "expm1")},
}
"""What math.js calls the model's functions."""

FUNCTIONS: Functions = {
    **COMMON,
    **renamed(**{own: name for name, own in SPELLINGS.items()}),
    **renamed(pow="^", add="+", subtract="-", multiply="*", divide="/", smaller="<", larger=">"),
    "xor": functions.exclusive_or,
    "square": lambda value: apply("^", value, 2),
    "cube": lambda value: apply("^", value, 3),
    "nthRoot": lambda value, degree=Fraction(2): apply("^", value, 1 / degree),
    "round": _round,
    "fraction": lambda above, below=1: apply("/", above, below),
    "mean": functions.mean,
    "prod": functions.product,
}

CONSTANTS: Scope = {
    **dict.fromkeys(["e", "E"], functions.E),
    **dict.fromkeys(["pi", "PI"], functions.PI),
    "tau": fraction(math.tau),
    "true": Fraction(1),
    "false": Fraction(0),
}

DRAWS = (
    *("random", "randomInt", "pickRandom", "Uniform", "Exponential", "Normal", "Pareto", "Weibull", "Triangular"),
    *("Trapezoidal", "LogNormal", "Gamma", "Loglogistic", "Erlang", "Bernoulli", "Binomial", "Geometric", "Poisson"),
)

_OTHER_NAMES = """
    Infinity LN10 LN2 LOG10E LOG2E NaN SQRT1_2 SQRT2 acosh acot acoth acsc acsch apply arg asec asech asinh atan2 atanh
    bellNumbers bignumber bin bitAnd bitNot bitOr bitXor boolean catalan clone column combinationsWithRep compare
    compareNatural compareText compile complex composition concat config conj cot coth count createUnit cross csc csch
    ctranspose deepEqual derivative det diag diff distance dot dotDivide dotMultiply dotPow eigs equalText evaluate expm
    filter flatten forEach format gcd hasNumericValue hex i identity im index intersect inv isInteger isNaN isNegative
    isNumeric isPositive isPrime isZero kldivergence kron lcm leftShift lsolve lsolveAll lup lusolve mad map matrix
    matrixFromColumns matrixFromFunction matrixFromRows median mode multinomial norm nthRoots null number numeric oct
    ones parse partitionSelect permutations phi print qr quantileSeq range rationalize re reshape resize rightArithShift
    rightLogShift rotate rotationMatrix row sec sech setCartesian setDifference setDistinct setIntersect setIsSubset
    setMultiplicity setPowerset setSize setSymDifference setUnion simplify size slu sort sparse splitUnit sqrtm squeeze
    std stirlingS2 string subset trace transpose typeOf unaryMinus unaryPlus undefined unit usolve usolveAll variance
    xgcd zeros
"""
KNOWN = frozenset([*FUNCTIONS, *CONSTANTS, *DRAWS, *_OTHER_NAMES.split()])
"""The names that the program knows, supported here or not. Any other stops its code."""
