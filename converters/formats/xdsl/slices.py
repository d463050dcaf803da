"""GeNIe's time slices: the plate, what stands before and after it, and the tables of each order."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from converters.formats.common import factors, xmltext
from converters.formats.common.drafts import Draft
from converters.formats.common.xmltext import Element, attribute, children, line, required, tag
from converters.formats.xdsl.definitions import define, parents_in
from converters.transforms.unrolling import Slice, Template, unroll
from vbsx.models import InputError
from vbsx.models.errors import listing

# By a node's place, where its parents may be.
_PLACES = {
    "contemporal": {"contemporal", "anchor"},
    "anchor": {"contemporal", "anchor"},
    "plate": {"contemporal", "anchor", "plate"},
    "terminal": {"contemporal", "anchor", "plate", "terminal"},
}

_Form = tuple[Draft, Sequence[tuple[str, int]]]
"""A node as it is defined from some slice on, and its parents, each with its lag."""


def unrolled(
    nodes: Mapping[str, Draft], elements: Sequence[Element], dynamic: Element | None, horizon: int | None
) -> Mapping[str, Draft]:
    """The nodes with the plate copied for each slice. `nodes` are defined as in slice 0, by `elements`."""
    declared = dict(zip(nodes, elements, strict=True))
    places = {name: _place(element) for name, element in declared.items()}
    lagged = _lagged(dynamic, declared, places)
    if "plate" not in places.values():
        return nodes
    for name, node in nodes.items():
        if odd := next((each for each in node.parents if places[each] not in _PLACES[places[name]]), None):
            cause = f"as a {places[name]} node it cannot have the {places[odd]} node {odd!r} as a parent"
            raise InputError(cause, node=name, line=node.line)
    forms = {name: _forms(node, lagged.get(name, {}), nodes, places) for name, node in nodes.items()}
    template = Template(
        horizon=_count(dynamic, "numslices") - 1 if horizon is None else horizon,
        before=[node for name, node in nodes.items() if places[name] in ("contemporal", "anchor")],
        plate={name: partial(_copy, forms[name], places) for name in nodes if places[name] == "plate"},
        after={name: partial(_copy, forms[name], {}) for name in nodes if places[name] == "terminal"},
        naming=lambda name, t: f"{name}_{t}" if t else name,
    )
    return {node.name: node for node in unroll(template)}


def _place(element: Element) -> str:
    place = attribute(element, "dynamic", "normal").lower()
    if place != "normal" and place not in _PLACES:
        cause = f"has dynamic={place[:40]!r}; plate, anchor and terminal are read"
        raise InputError(cause, node=required(element, "id"), line=line(element))
    return "contemporal" if place == "normal" else place


def _count(element: Element | None, name: str) -> int:
    if element is None:
        raise InputError("the file has a plate, but no <dynamic> to say how many time slices; give --horizon")
    given = required(element, name).strip()
    if not (given.isdecimal() and len(given) < 19 and int(given) > 0):
        raise InputError(f"{name} must be a whole number from 1, not {given[:40]!r}", line=line(element))
    return int(given)


def _lagged(
    dynamic: Element | None, declared: Mapping[str, Element], places: Mapping[str, str]
) -> dict[str, dict[int, Element]]:
    """For each node, its definitions by order."""
    found: dict[str, dict[int, Element]] = {}
    for element in xmltext.once(children(dynamic), lambda each: required(each, "id")):
        name = required(element, "id")
        with factors.blaming(name, line(element)):
            if places.get(name) != "plate":
                raise InputError("has a definition for later time slices, but is no node of the plate")
            if tag(element) != tag(declared[name]):
                raise InputError(f"is a <{tag(declared[name])}> in slice 0, but a <{tag(element)}> in later ones")
            if tag(element) == "maux":
                raise InputError("a <maux> with parents in earlier time slices is not supported")
            if (order := _count(element, "order")) in found.setdefault(name, {}):
                raise InputError(f"has two definitions of order {order}")
            found[name][order] = element
    return found


def _forms(
    node: Draft, lagged: Mapping[int, Element], nodes: Mapping[str, Draft], places: Mapping[str, str]
) -> dict[int, _Form]:
    """By the slice from which each holds, latest first. An order has the parents of all lower ones, but no anchor."""
    forms: dict[int, _Form] = {0: (node, [(name, 0) for name in node.parents])}
    parents = [(name, 0) for name in node.parents if places[name] != "anchor"]
    for order, element in sorted(lagged.items()):
        with factors.blaming(node.name, line(element)):
            earlier = parents_in(element, nodes)
            if outside := [name for name in earlier if places[name] != "plate"]:
                raise InputError(f"has {listing(outside)} as a parent in an earlier slice, but it is not in the plate")
            parents = [*parents, *((name, order) for name in earlier)]
            later = replace(node, defined=False, table=None, line=line(element))
            define(later, element, {f"{name} [t-{lag}]" if lag else name: nodes[name] for name, lag in parents})
            forms[order] = (later, parents)
    return dict(reversed(forms.items()))


def _copy(forms: Mapping[int, _Form], places: Mapping[str, str], at: Slice[Draft]) -> Draft:
    node, parents = next(form for order, form in forms.items() if order <= at.t)
    if at.t and (anchors := [name for name, _ in parents if places.get(name) == "anchor"]):
        if node.kind != "decision":
            cause = f"the anchor {listing(anchors)} is a parent in slice 0 only, and there is no table of order 1"
            raise InputError(cause, line=node.line)
        parents = [(name, lag) for name, lag in parents if name not in anchors]
    return replace(node, parents=[at.name(name, lag) for name, lag in parents])
