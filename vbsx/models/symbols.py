"""The names that formulas are over: parameters and criteria."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from vbsx.models.errors import InputError
from vbsx.models.formulas import Formula, Quantity, parts, postorder, quantity, result_of
from vbsx.models.nodes import Objective, assign, require_choice
from vbsx.models.numbers import Numbers
from vbsx.models.scalars import Number, fraction

Role = Literal["cost", "effect"]


@dataclass(frozen=True, init=False)
class Distribution:
    """How uncertain a parameter is, such as `Distribution("beta", 2, 8)`. docs/parameters.md has the families."""

    family: str
    arguments: tuple[Quantity, ...]

    def __init__(self, family: str, *arguments: Number | Formula) -> None:
        assign(self, family=str(family), arguments=tuple(map(quantity, arguments)))


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class Parameter(Formula):
    """A named number, or a named formula over other parameters. Use it in place of a number in any table or branch."""

    name: str
    definition: Quantity
    distribution: Distribution | None
    description: str

    def __init__(
        self,
        name: str,
        definition: Number | Formula,
        *,
        distribution: Distribution | None = None,
        description: str = "",
    ) -> None:
        definition = quantity(definition)
        result = result_of(definition)
        if isinstance(result, InputError) and not result.cause.startswith("the parameter"):
            result = InputError(f"the parameter {name!r} has no value: {result.cause}")
        operands = (definition, *(distribution.arguments if distribution else ()))
        fields = {"definition": definition, "distribution": distribution, "description": description}
        self._settle(operands, result, name=_name(name), **fields)

    def _own(self) -> tuple[Hashable, ...]:
        return self.name, self.distribution and self.distribution.family, self.description

    @classmethod
    def _of(cls, own: tuple[Any, ...], operands: Sequence[Quantity]) -> "Parameter":
        name, family, description = own
        distribution = None if family is None else Distribution(family, *operands[1:])
        return cls(name, operands[0], distribution=distribution, description=description)

    def __repr__(self) -> str:
        result = result_of(self)
        return f"<Parameter {self.name!r}: {float(result) if isinstance(result, Fraction) else 'no value'}>"


@dataclass(frozen=True, slots=True, init=False, eq=False)
class Criterion(Formula):
    """Something that outcomes are measured in. It is used as a unit: a payoff may be `100 * cost + 0.8 * qaly`.

    Its value is its `weight` in the objective, so such a payoff's value is its score. Cost and effect are the sums
    of the criteria of that `role`, each times its `scale`. In a model with one criterion, plain numbers belong to it.
    """

    name: str
    direction: Objective | None
    unit: str
    role: Role | None
    scale: Fraction
    weight: Fraction

    def __init__(
        self,
        name: str,
        *,
        direction: Objective | None = None,
        unit: str = "",
        role: Role | None = None,
        scale: Number = 1,
        weight: Number = 1,
    ) -> None:
        require_choice("a criterion's direction", direction or "max", ("max", "min"))
        require_choice("a criterion's role", role or "cost", ("cost", "effect"))
        fields = {"direction": direction, "unit": unit, "role": role, "scale": fraction(scale)}
        self._settle((), fraction(weight), name=_name(name), weight=fraction(weight), **fields)

    def _own(self) -> tuple[Hashable, ...]:
        return self.name, self.direction, self.unit, self.role, self.scale, self.weight

    @classmethod
    def _of(cls, own: tuple[Any, ...], operands: Sequence[Quantity]) -> "Criterion":
        name, direction, unit, role, scale, weight = own
        return cls(name, direction=direction, unit=unit, role=role, scale=scale, weight=weight)

    def times(self, amounts: Any) -> Numbers:
        """A whole table of amounts of this criterion, with no formula made for each cell."""
        return Numbers.derive(lambda cells, unit: cells * unit, Numbers.of(amounts), Numbers.of([self]))


def formulas_in(tables: Iterable[Numbers]) -> Iterator[Formula]:
    for table in postorder([each for each in tables if each.recipe], Numbers.sources, set()):
        yield from table.recipe.cells.values() if table.recipe else ()


def declare(
    model: object, parameters: Iterable[Parameter], criteria: Iterable[Criterion], used: Iterable[Formula]
) -> None:
    """Give a new model the parameters and criteria that are listed, and after them any others that it uses."""
    listed: dict[type, list[Any]] = {Parameter: list(parameters), Criterion: list(criteria)}
    for kind, symbols in listed.items():
        if not all(isinstance(each, kind) for each in symbols):
            raise InputError(f"expected a list of {kind.__name__} objects")
    given: list[Formula] = [*listed[Parameter], *listed[Criterion]]
    found: dict[type, dict[str, Formula]] = {Parameter: {}, Criterion: {}}
    for part in (*given, *parts([*given, *used])):
        if isinstance(part, Parameter | Criterion) and found[type(part)].setdefault(part.name, part) != part:
            raise InputError(f"the {type(part).__name__.lower()} {part.name!r} is defined in two ways")
    assign(model, parameters=tuple(found[Parameter].values()), criteria=tuple(found[Criterion].values()))


def _name(name: str) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"the name of a parameter or criterion must be text and not empty; found {name!r}")
    return name
