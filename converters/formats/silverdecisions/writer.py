"""Writing SilverDecisions JSON: a line for each edge, and a row of the drawing for each leaf."""

import json
from collections.abc import Iterator, Sequence
from functools import cache

from converters.formats.common import jsontext
from converters.formats.common.tree_writing import exact_text, outline
from converters.transforms.trees.encoding import payoffs_of
from vbsx.models import DecisionNode, DecisionTree
from vbsx.models.tree import LEAF

MAX_LEVELS = jsontext.MAX_DEPTH // 4

_MARGIN, _ROW, _COLUMN, _LETTER = 20, 75, 200, 7
_MAX_INDENT = 20
_SHORT_DENOMINATOR = 10**6


def write(tree: DecisionTree) -> str:
    branches = list(outline(tree, MAX_LEVELS, "SilverDecisions"))
    rule = f"expected-value-{tree.objective}imization"
    envelope = {"SilverDecisions": "1.2.1", "lng": "en", "viewMode": "criterion1", "rule": rule}
    envelope |= {"title": tree.name, "description": tree.description}
    lines = ["{", *(f'  "{key}": {_quoted(value)},' for key, value in envelope.items())]
    lines += ['  "data": {"code": "", "expressionScope": {}, "texts": [], "trees": [', *_lines(tree, branches)]
    return "\n".join([*lines, "  ]}", "}", ""])


def _lines(tree: DecisionTree, branches: Sequence[tuple[int, int, int]]) -> Iterator[str]:
    columns, heights = _columns(tree, branches), _heights(tree, branches)
    payoffs = cache(lambda node: payoffs_of(tree, node))
    probabilities = cache(lambda node: _probabilities(tree, node))
    yield f"    {_opened(tree, 0, _MARGIN, heights[LEAF, 0])}"
    for (level, node, position), (next_level, _, _) in zip(branches, [*branches[1:], (0, 0, 0)], strict=True):
        child = tree.children[node][position]
        fields = [f'"name": {_quoted(tree.nodes[node].branches[position].name)}']
        if tree.probabilities[node]:
            fields.append(f'"probability": "{probabilities(node)[position]}"')
        fields.append(f'"payoff": ["{exact_text(payoffs(node)[position])}", 0]')
        fields.append(f'"childNode": {_opened(tree, child, columns[level], heights[node, position])}')
        # A leaf closes itself and its edge, and so does every node whose last leaf it is.
        closing = "" if child != LEAF else "]}}" * (level - next_level) + ("]}}," if next_level else "]}")
        yield f"{'  ' * min(level + 2, _MAX_INDENT)}{{{', '.join(fields)}{closing}"


def _opened(tree: DecisionTree, number: int, x: int, y: int) -> str:
    """A node up to the start of its edges."""
    kind, name = "terminal", ""
    if number != LEAF:
        node = tree.nodes[number]
        kind, name = "decision" if isinstance(node, DecisionNode) else "chance", node.name
    return f'{{"type": "{kind}", "name": {_quoted(name)}, "location": {{"x": {x}, "y": {y}}}, "childEdges": ['


def _probabilities(tree: DecisionTree, node: int) -> list[str]:
    texts = [exact_text(probability) for probability in tree.probabilities[node]]
    # The program approximates long fractions and then wants a sum of exactly 1, so the largest takes the remainder.
    if any(probability.denominator > _SHORT_DENOMINATOR for probability in tree.probabilities[node]):
        texts[max(range(len(texts)), key=tree.probabilities[node].__getitem__)] = "#"
    return texts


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


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
