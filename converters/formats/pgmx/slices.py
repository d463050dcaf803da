"""Markov influence diagrams: the slices that a file states, repeated up to the horizon."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial

from converters.formats.common.xmltext import Element, attribute, child, children, line, required, text
from converters.formats.pgmx.criteria import criterion_names
from converters.formats.pgmx.tables import Definition, filled
from converters.formats.pgmx.variables import Variable, number
from converters.transforms.unrolling import Slice, Template, unroll
from vbsx.models import InputError, warn
from vbsx.models.errors import listing, located
from vbsx.models.functions import computed

_IN_A_YEAR = {"YEAR": 1, "MONTH": 12, "WEEK": 52, "DAY": 365}


def unrolled(
    root: Element, stated: Mapping[str, Variable], definitions: Mapping[str, Definition], horizon: int | None
) -> tuple[dict[str, Variable], dict[str, Definition]]:
    """The nodes of all slices, with their tables, and the definitions of the super-value nodes among them."""
    options = child(root, "InferenceOptions", "TemporalOptions")
    last = _last_slice(options) if horizon is None else horizon
    uncounted = _uncounted_slice(options, last)
    unit = child(root, "ProbNet", "TimeUnit")
    cycle = number(attribute(unit, "Value", "1"), unit)
    if cycle <= 0:
        raise InputError("the length of a cycle must be above 0", line=None if unit is None else line(unit))
    discount, criteria = _discounting(options, unit, cycle), criterion_names(root, stated)
    series = _series(stated)

    def source(stem: str, t: int) -> Variable | None:
        """A variable that a slice does not state is as in the slice before."""
        known = bisect_right(series[stem], t, key=_slice)
        return series[stem][known - 1] if known else None

    def moved(node: Variable, at: Slice[Variable], now: int) -> Variable:
        """The node with its parents named, where the file's slice `now` stands for that of `at`."""
        origins = [(name, stated[name].origin) for name in node.parents]
        parents = [at.name(origin.node, now - origin.slice) if origin else name for name, origin in origins]
        return replace(node, parents=parents)

    def copy(stem: str, at: Slice[Variable]) -> Variable | None:
        if (node := source(stem, at.t)) is None:
            return None
        made = moved(node, at, _slice(node))
        made.position, made.description = series[stem][0].position, node.description or series[stem][0].description
        if node.kind == "utility":
            made.discount, made.counts = discount(criteria[node.name], at.t), at.t != uncounted
        return made

    once = [node for node in stated.values() if not node.origin]
    later = {node.name for node in once if any(stated[name].origin for name in node.parents)}
    template = Template(
        horizon=last,
        plate={stem: partial(copy, stem) for stem in series},
        before=[replace(node) for node in once if node.name not in later],
        after={node.name: partial(moved, node, now=last) for node in once if node.name in later},
    )
    with located(lines={name: node.line for name, node in stated.items() if node.line}):
        nodes = {node.name: node for node in unroll(template)}
    sources = {name: source(*node.origin) or node if node.origin else node for name, node in nodes.items()}
    copied = {name: definitions[node.name] for name, node in sources.items() if node.name in definitions}
    return nodes, filled(nodes, copied, stated, cycle)


def _slice(node: Variable) -> int:
    return node.origin.slice if node.origin else 0


def _series(stated: Mapping[str, Variable]) -> dict[str, list[Variable]]:
    """The statements of each temporal variable, earliest first."""
    series: dict[str, list[Variable]] = {}
    for node in sorted((node for node in stated.values() if node.origin), key=_slice):
        series.setdefault(node.stem, []).append(node)
        first = series[node.stem][0]
        if (node.valued, node.numeric, node.states) != (first.valued, first.numeric, first.states):
            raise InputError(f"must have the same type and states as {first.name!r}", node=node.name, line=node.line)
    return series


def _last_slice(options: Element | None) -> int:
    if not (given := text(options, "Slices")):
        warn("the file gives no number of slices, so there is only slice 0; choose the last one with --horizon")
        return 0
    if not (given.isascii() and given.isdigit() and len(given) < 10):
        raise InputError(f"<Slices> must be a whole number from 0, not {given[:40]!r}", line=_line(options, "Slices"))
    return int(given)


def _uncounted_slice(options: Element | None, last: int) -> int:
    """With transitions at the beginning of each cycle no time is spent in the first slice; at the end, in the last."""
    transition = text(options, "Transition").upper() or "BEGINNING"
    if transition in ("BEGINNING", "END"):
        return 0 if transition == "BEGINNING" else last
    reason = ": in OpenMarkov it is no true half-cycle correction, but the mean of the other two results is"
    raise InputError(
        f"the transition {transition[:40]} is not supported{reason * (transition == 'HALF')}; choose BEGINNING or END",
        line=_line(options, "Transition"),
    )


def _discounting(options: Element | None, unit: Element | None, cycle: Fraction) -> Callable[[str, int], Fraction]:
    """The factor for a criterion in a slice."""
    rates: dict[str, tuple[Fraction, Fraction]] = {}
    for element in children(options, "DiscountRates", "DiscountRate"):
        rate, per = number(required(element, "value"), element), attribute(element, "unit", "YEAR").upper()
        if rate <= -1:
            raise InputError("a discount rate must be above -1", line=line(element))
        _require_unit(per, ("YEAR", "CYCLE"), element)
        if rate:
            periods = Fraction(1) if per == "CYCLE" else cycle / _cycles_in_a_year(unit, element)
            rates[attribute(element, "Criterion")] = 1 + rate, periods

    @cache
    def discount(criterion: str, t: int) -> Fraction:
        growth, periods = rates.get(criterion, (Fraction(1), Fraction(0)))
        return computed("^", [growth, -t * periods])

    return discount


def _cycles_in_a_year(unit: Element | None, rate: Element) -> int:
    name = attribute(unit, "unit", "YEAR").upper()
    _require_unit(name, list(_IN_A_YEAR), rate if unit is None else unit)
    return _IN_A_YEAR[name]


def _require_unit(name: str, known: Sequence[str], element: Element) -> None:
    if name not in known:
        raise InputError(f"discounting by the unit {name!r} is not supported; {listing(known)} are", line=line(element))


def _line(options: Element | None, name: str) -> int | None:
    return line(children(options, name)[0])
