"""The one expression tree. Its leaves, parameters and criteria, are in `symbols`.

A formula holds all that it depends on, so it knows its value. Parts may be shared and nested to any depth: nothing
here recurses, or visits a part twice.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import is_
from typing import Any, TypeVar

from vbsx.models.errors import InputError, nearest
from vbsx.models.functions import FUNCTIONS, computed
from vbsx.models.scalars import Number, fraction

_Part = TypeVar("_Part")


def _operator(function: str, *, reflected: bool = False) -> Callable[["Formula", Any], "Quantity"]:
    def method(self: "Formula", other: Any) -> "Quantity":
        if hasattr(other, "ndim") and other.ndim:  # an array will come back a cell at a time
            return NotImplemented  # type: ignore[no-any-return]
        return apply(function, other, self) if reflected else apply(function, self, other)

    return method


class Formula:
    """A number that depends on parameters or criteria. Arithmetic on one makes another.

    Two are equal if they are built alike, whatever their values; and one is true even where its value is 0.
    """

    __slots__ = ("_hash", "_result", "operands")
    _hash: int
    _result: Fraction | InputError
    operands: tuple["Quantity", ...]

    def _settle(self, operands: tuple["Quantity", ...], result: Fraction | InputError, **fields: Any) -> None:
        for name, value in {**fields, "operands": operands, "_result": result}.items():
            object.__setattr__(self, name, value)
        object.__setattr__(self, "_hash", hash((self._own(), operands)))

    def _own(self) -> tuple[Hashable, ...]:
        """All that it is, apart from its operands."""
        raise NotImplementedError

    @classmethod
    def _of(cls, own: tuple[Any, ...], operands: Sequence["Quantity"]) -> "Quantity":
        raise NotImplementedError

    @property
    def value(self) -> Fraction:
        """An undefined one is an error only now: it may have stood in the arm that an `if` does not take."""
        if isinstance(self._result, InputError):
            raise InputError(self._result.cause)
        return self._result

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__, __rpow__ = _operator("^"), _operator("^", reflected=True)

    def __neg__(self) -> "Quantity":
        return apply("-", 0, self)

    def __abs__(self) -> "Quantity":
        return apply("abs", self)

    def __float__(self) -> float:
        return float(self.value)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        pairs: list[tuple[Any, Any]] = [(self, other)]
        seen = set()
        while pairs:
            one, two = pairs.pop()
            if one is two or (id(one), id(two)) in seen:
                continue
            seen.add((id(one), id(two)))
            if type(one) is not type(two) or hash(one) != hash(two):
                return False
            if not isinstance(one, Formula):
                if one != two:
                    return False
            elif (one._own(), len(one.operands)) != (two._own(), len(two.operands)):
                return False
            else:
                pairs += zip(one.operands, two.operands, strict=True)
        return True

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a formula cannot be changed")

    def __deepcopy__(self, memo: object) -> "Formula":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        found = list(parts([self]))
        position = {id(part): at for at, part in enumerate(found)}
        return _rebuilt, ([(type(p), p._own(), [position.get(id(o), o) for o in p.operands]) for p in found],)


Quantity = Fraction | Formula


class Call(Formula):
    """An operator or a function of `FUNCTIONS`, on `operands`. Make one with `apply`."""

    __slots__ = ("function",)
    function: str

    def __init__(self, function: str, operands: Sequence[Quantity]) -> None:
        results = list(map(result_of, operands))
        if function == "if" and len(results) == 3 and isinstance(results[0], Fraction):
            result = results[1 if results[0] else 2]
        elif faults := [each for each in results if isinstance(each, InputError)]:
            result = faults[0]
        else:
            try:
                result = computed(function, results)  # type: ignore[arg-type]
            except InputError as error:
                result = error.with_traceback(None)
        self._settle(tuple(operands), result, function=function)

    def _own(self) -> tuple[Hashable, ...]:
        return (self.function,)

    @classmethod
    def _of(cls, own: tuple[Any, ...], operands: Sequence[Quantity]) -> Quantity:
        return cls.folded(own[0], operands)

    @classmethod
    def folded(cls, function: str, operands: Sequence[Quantity]) -> Quantity:
        """As `apply`, but one with no value is an error only when that is asked for."""
        try:
            return apply(function, *operands)
        except InputError:
            return cls(function, operands)

    def __repr__(self) -> str:
        return f"<Formula: {self._result if isinstance(self._result, InputError) else float(self._result)}>"


def apply(function: str, *arguments: Number | Formula) -> Quantity:
    """An operator or a function, such as "exp", "max" or "if", on numbers and formulas. With no formula, its value.

    >>> rate = vbsx.Parameter("rate", 0.1)
    >>> round(float(1 - vbsx.apply("exp", -rate)), 4)
    0.0952
    """
    if function not in FUNCTIONS:
        raise InputError(f"there is no function {function!r}; {nearest(function, FUNCTIONS, 'functions')}")
    operands = list(map(quantity, arguments))
    plain = [each if isinstance(each, Fraction) else None for each in operands]
    if not any(each is None for each in plain):
        return computed(function, operands)  # type: ignore[arg-type]
    if len(operands) == 2:
        if (function in ("*", "/") and plain[0] == 0) or (function == "*" and plain[1] == 0):
            return Fraction(0)
        if (function in ("+", "-") and plain[1] == 0) or (function in ("*", "/", "^") and plain[1] == 1):
            return operands[0]
        if (function == "+" and plain[0] == 0) or (function == "*" and plain[0] == 1):
            return operands[1]
    if function == "if" and len(operands) == 3 and plain[0] is not None:
        return operands[1 if plain[0] else 2]
    return Call(function, operands)


def quantity(given: Any) -> Quantity:
    return given if type(given) is Fraction or isinstance(given, Formula) else fraction(given)


def value_of(stated: Quantity) -> Fraction:
    return stated.value if isinstance(stated, Formula) else stated


def normalised(row: Sequence[Quantity]) -> Sequence[Quantity]:
    """Probabilities that sum to exactly 1, and that stay as they are stated if they do already.

    The divisor is a number, so that a parameter's value that spoils the sum is still refused.
    """
    total = sum(map(value_of, row))
    return row if total == 1 else [each / total for each in row]


def shares(weights: Sequence[Quantity], total: Quantity | None = None) -> list[Quantity]:
    """Each weight over their sum, or over the `total` that it should be; equal shares wherever that is 0."""
    total = sum(weights[1:], weights[0]) if total is None else total
    if isinstance(total, Formula):
        equal = Fraction(1, sum(map(bool, weights)))  # what is always impossible stays so
        return [weight and apply("if", apply(">", total, 0), weight / total, equal) for weight in weights]
    return [weight / total if total else Fraction(1, len(weights)) for weight in weights]


def result_of(stated: Quantity) -> Fraction | InputError:
    return stated._result if isinstance(stated, Formula) else stated


def parts(formulas: Iterable[Formula], seen: set[int] | None = None) -> Iterator[Formula]:
    """The formulas and all that they are made of, parameters' definitions too, each after its operands."""
    return postorder(formulas, _inner, set() if seen is None else seen)


def rewriting(change: Callable[[Formula], Quantity]) -> Callable[[Quantity], Quantity]:
    """A function that puts `change(part)` for each part of a formula, innermost first. What is shared stays so."""
    seen: set[int] = set()
    done: dict[int, tuple[Formula, Quantity]] = {}  # each part is held, so that no other takes its id

    def rewritten(stated: Quantity) -> Quantity:
        if not isinstance(stated, Formula):
            return stated
        for part in () if id(stated) in seen else parts([stated], seen):
            operands = [done[id(each)][1] if isinstance(each, Formula) else each for each in part.operands]
            new = part if all(map(is_, operands, part.operands)) else part._of(part._own(), operands)
            done[id(part)] = (part, change(new) if isinstance(new, Formula) else new)
        return done[id(stated)][1]

    return rewritten


def postorder(roots: Iterable[_Part], below: Callable[[_Part], Iterable[_Part]], seen: set[int]) -> Iterator[_Part]:
    """Each part after those `below` it, but for those whose ids are in `seen`, which grows."""
    stack = [(root, False) for root in roots][::-1]
    while stack:
        part, ready = stack.pop()
        if ready:
            yield part
        elif id(part) not in seen:
            seen.add(id(part))
            stack.append((part, True))
            stack += [(each, False) for each in below(part)][::-1]


def _inner(formula: Formula) -> list[Formula]:
    return [each for each in formula.operands if isinstance(each, Formula)]


def _rebuilt(flat: list[tuple[type[Formula], tuple[Any, ...], list[int | Fraction]]]) -> Quantity:
    built: list[Quantity] = []
    for kind, own, operands in flat:
        built.append(kind._of(own, [built[each] if isinstance(each, int) else each for each in operands]))
    return built[-1]
