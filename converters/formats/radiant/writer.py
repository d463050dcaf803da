"""Writing Radiant YAML. Comments keep what the format has no place for: node names and altered labels."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial

import yaml

from converters.formats.common.functions import E, Functions
from converters.formats.common.losses import warn_dropped, warn_of_signs
from converters.formats.common.tree_writing import (
    defined_in_order,
    distributions,
    outline,
    warn_of_renaming,
    within,
)
from converters.formats.radiant import names
from converters.formats.radiant.notes import PLACEHOLDER, note
from converters.formats.radiant.yamltext import MAX_LEVELS
from vbsx.models import Criterion, DecisionNode, DecisionTree, Parameter, warn
from vbsx.models.errors import listing
from vbsx.models.formulas import Call, Quantity, apply
from vbsx.models.notation import Printer, exact_text
from vbsx.models.tree import LEAF

_TITLE = "Radiant YAML"
_INDENT = "    "
_PLAIN = re.compile(r"[A-Za-z](?:[\w .,/()+-]*[\w.)+-])?")
_NO_VARIABLES = "# Radiant evaluates fractions only in a tree that has variables."


def _root(value: Quantity) -> Quantity:
    return apply("^", value, Fraction(1, 2))


_REWRITES: Functions = {
    "sqrt": _root,
    "exp": partial(apply, "^", E),
    "expm1": lambda value: apply("^", E, value) - 1,
    "abs": lambda value: _root(apply("^", value, 2)),
    "sum": lambda *values: sum(values, Fraction(0)),
}


class _RadiantPrinter(Printer):
    """Radiant puts values for names as text, and then allows only digits, brackets and + - * /."""

    def __init__(self, tree: DecisionTree) -> None:
        super().__init__()
        self.names = names.variables([each.name for each in tree.parameters])
        warn_of_renaming(_TITLE, self.names)
        # R's whole numbers have 32 bits, and so have their sums.
        paid = sum(abs(float(branch.payoff)) for node in tree.nodes for branch in node.branches)
        self._large = paid + abs(float(tree.payoff)) >= 2**31

    def name(self, symbol: Parameter | Criterion) -> str:
        return self.names[symbol.name]

    def number(self, value: Fraction) -> str:
        return exact_text(value) + ".0" * (value.denominator == 1 and (self._large or value >= 2**31))

    def operator(self, function: str) -> None:
        """A power is a `call`, for the brackets that a negative base will need."""

    def call(self, function: str, arguments: Sequence[str]) -> str:
        assert function == "^", "`within` leaves no other"
        return "(({}) ** ({}))".format(*arguments)


def write(tree: DecisionTree) -> str:
    sign = 1 if tree.objective == "max" else -1
    if sign < 0:
        warn_of_signs(_TITLE)
    warn_dropped(_TITLE, distributions(tree))
    tree = within(tree, {*"+-*/^"}, _REWRITES, _TITLE)
    printer, scalar = _RadiantPrinter(tree), cache(_scalar)
    labels, chances = cache(lambda node: names.labels(tree, node)), cache(tree.stated_probabilities)
    lines, altered = _opening(tree, 0, tree.stated_payoff, sign, printer), []
    for level, node, position in outline(tree, MAX_LEVELS, f"{_TITLE}; SilverDecisions JSON holds deeper ones"):
        branch, label = tree.nodes[node].branches[position], labels(node)[position]
        head = [f"{scalar(label)}:"]
        if label != branch.name:
            altered.append(branch.name)
            head.insert(0, note("branch", branch.name))
        body = [f"p: {printer(chances(node)[position])}"] if tree.probabilities[node] else []
        if (child := tree.children[node][position]) == LEAF:
            body.append(f"payoff: {printer(_signed(branch.stated_payoff, sign))}")
        else:
            body += _opening(tree, child, branch.stated_payoff, sign, printer)
        lines += [_INDENT * (level - 1) + line for line in head] + [_INDENT * level + line for line in body]
    if altered:
        warn(f"the format does not allow the labels {listing(dict.fromkeys(altered))}; vbsx restores them on reading")
    ratios = any("/" in line and line.lstrip().startswith(("p: ", "payoff: ", "cost: ")) for line in lines)
    return "\n".join([*_heading(tree, printer, ratios), *lines, ""])


def _heading(tree: DecisionTree, printer: _RadiantPrinter, ratios: bool) -> Iterator[str]:
    if tree.description:
        yield note("description", tree.description)
    # With variables, Radiant takes a name that has no letter for a formula.
    unnamed = (ratios or bool(tree.parameters)) and not re.search("[A-Za-z]", tree.name)
    yield from [note("name", tree.name), f"name: {names.UNNAMED}"] if unnamed else [f"name: {_scalar(tree.name)}"]
    if ratios and not tree.parameters:
        yield from [_NO_VARIABLES, "variables:", *(f"{_INDENT}{name}: {value}" for name, value in PLACEHOLDER.items())]
    if tree.parameters:
        yield "variables:"
    for parameter in defined_in_order(tree):
        if parameter.description:
            yield _INDENT + note("description", parameter.description)
        if (name := printer(parameter)) != parameter.name:
            yield _INDENT + note("variable", parameter.name)
        yield f"{_INDENT}{name}: {printer(parameter.definition)}"


def _opening(tree: DecisionTree, number: int, payoff: Quantity, sign: int, printer: Printer) -> list[str]:
    """An inner node's own lines. Radiant wants `type` last."""
    node = tree.nodes[number]
    lines = [f"cost: {printer(_signed(payoff, -sign))}"] if payoff else []
    if node.name:
        lines.append(note("node", node.name))
    return [*lines, f"type: {'decision' if isinstance(node, DecisionNode) else 'chance'}"]


def _signed(payoff: Quantity, sign: int) -> Quantity:
    if sign > 0:
        return payoff
    if isinstance(payoff, Call) and payoff.function == "-" and payoff.operands[0] == 0:
        return payoff.operands[1]
    return -payoff


def _scalar(text: str) -> str:
    seen = names.transliterated(text)
    if _PLAIN.fullmatch(seen) and re.fullmatch(r"\w[\w .,/()+-]*", text) and seen.lower() not in names.NOT_TEXT:
        return text
    # A curly quote that Radiant straightened would end the text, so it is written as an escape.
    unicode = text.isascii() or not re.search(r'["\\\n]', seen)
    return yaml.safe_dump(text, default_style='"', allow_unicode=unicode, width=2**30).rstrip("\n")
