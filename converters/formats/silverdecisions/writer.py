"""Writing SilverDecisions JSON: a line for each edge, and a row of the drawing for each leaf."""

import json
from collections.abc import Iterator, Sequence
from functools import cache

from converters.formats.common import jsontext
from converters.formats.common.losses import warn_dropped
from converters.formats.common.tree_writing import defined_in_order, distributions, outline
from converters.formats.silverdecisions.numbers import EXACT, Spelling, amount, probabilities
from converters.formats.silverdecisions.objective import TITLE, Payoffs, payoffs_for
from converters.formats.silverdecisions.printer import MathJsPrinter, printable
from converters.formats.silverdecisions.statements import assignment
from vbsx.models import DecisionNode, DecisionTree
from vbsx.models.tree import LEAF

MAX_LEVELS = jsontext.MAX_DEPTH // 4

_MARGIN, _ROW, _COLUMN, _LETTER = 20, 75, 200, 7
_MAX_INDENT = 20


def write(tree: DecisionTree) -> str:
    branches = list(outline(tree, MAX_LEVELS, TITLE))
    lost = distributions(tree)
    tree = printable(tree)
    payoffs, printer = payoffs_for(tree), MathJsPrinter(tree.parameters)
    warn_dropped(TITLE, [*lost, *payoffs.lost])
    code = "\n".join(
        assignment(printer(each), printer(each.definition), each.description, each.name)
        for each in defined_in_order(tree)
    )
    envelope = {"SilverDecisions": "1.2.1", "lng": "en", "viewMode": payoffs.view, "rule": payoffs.rule}
    envelope |= {"title": tree.name, "description": tree.description}
    data = {"code": code, "expressionScope": {}, "texts": [], **payoffs.settings}
    lines = ["{", *(f'  "{key}": {_quoted(value)},' for key, value in envelope.items())]
    lines += [f'  "data": {_quoted(data)[:-1]}, "trees": [', *_lines(tree, branches, payoffs, printer)]
    return "\n".join([*lines, "  ]}", "}", ""])


def _lines(
    tree: DecisionTree, branches: Sequence[tuple[int, int, int]], payoffs: Payoffs, printer: MathJsPrinter
) -> Iterator[str]:
    columns, heights = _columns(tree, branches), _heights(tree, branches)
    chances = cache(lambda node: probabilities(tree.stated_probabilities(node), printer))
    yield f"    {_opened(tree, 0, _MARGIN, heights[LEAF, 0])}"
    for (level, node, position), (next_level, _, _) in zip(branches, [*branches[1:], (0, 0, 0)], strict=True):
        child = tree.children[node][position]
        fields = [f'"name": {_quoted(tree.nodes[node].branches[position].name)}']
        amounts = [amount(each[node][position], printer) for each in payoffs.amounts]
        fields += _numbers(chances(node)[position] if tree.probabilities[node] else None, amounts)
        fields.append(f'"childNode": {_opened(tree, child, columns[level], heights[node, position])}')
        # A leaf closes itself and its edge, and so does every node whose last leaf it is.
        closing = "" if child != LEAF else "]}}" * (level - next_level) + ("]}}," if next_level else "]}")
        yield f"{'  ' * min(level + 2, _MAX_INDENT)}{{{', '.join(fields)}{closing}"


def _numbers(probability: Spelling | None, amounts: Sequence[Spelling]) -> Iterator[str]:
    spellings = {f"payoff {place}": each for place, each in enumerate(amounts, start=1)}
    if probability:
        spellings["probability"] = probability
        yield f'"probability": "{probability.text}"'
    yield f'"payoff": ["{amounts[0].text}", {_quoted(amounts[1].text) if amounts[1:] else 0}]'
    if kept := {field: {text: exact} for field, (text, exact) in spellings.items() if exact != text}:
        yield f'"{EXACT}": {_quoted(kept)}'


def _opened(tree: DecisionTree, number: int, x: int, y: int) -> str:
    """A node up to the start of its edges."""
    kind, name = "terminal", ""
    if number != LEAF:
        node = tree.nodes[number]
        kind, name = "decision" if isinstance(node, DecisionNode) else "chance", node.name
    return f'{{"type": "{kind}", "name": {_quoted(name)}, "location": {{"x": {x}, "y": {y}}}, "childEdges": ['


def _columns(tree: DecisionTree, branches: Sequence[tuple[int, int, int]]) -> list[int]:
    """The x of each level, with room for the longest name on the way to it."""
    longest: dict[int, int] = {}
    for level, node, position in branches:
        longest[level] = max(longest.get(level, 0), len(tree.nodes[node].branches[position].name))
    columns = [_MARGIN]
    for letters in longest.values():
        columns.append(columns[-1] + max(_COLUMN, _COLUMN // 2 + _LETTER * min(letters, 80)))
    return columns


def _heights(tree: DecisionTree, branches: Sequence[tuple[int, int, int]]) -> dict[tuple[int, int], int]:
    """The y of the end of each branch: leaves in rows, and a node midway between its outer branches."""
    leaves = [(node, position) for _, node, position in branches if tree.children[node][position] == LEAF]
    heights = {leaf: _MARGIN + _ROW * row for row, leaf in enumerate(leaves)}
    for node in reversed(range(len(tree.nodes))):
        heights[tree.parents[node]] = (heights[node, 0] + heights[node, len(tree.children[node]) - 1]) // 2
    return heights


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
