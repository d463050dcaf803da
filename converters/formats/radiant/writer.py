"""Writing Radiant YAML. Comments keep what the format has no place for: node names and altered labels."""

import json
import re
from fractions import Fraction
from functools import cache

import yaml

from converters.formats.common.losses import warn_of_signs
from converters.formats.common.tree_writing import exact_text, outline
from converters.formats.radiant.yamltext import MAX_LEVELS, RESERVED
from converters.transforms.trees.labels import Namer
from vbsx.models import DecisionNode, DecisionTree, warn
from vbsx.models.errors import listing
from vbsx.models.tree import LEAF

LONGEST_LABEL = 100
"""A YAML key has at most 1,024 characters, and an escape takes up to ten."""

_INDENT = "    "
_PLAIN = re.compile(r"[^\W\d_](?:[\w .,/()+-]*[\w.)+-])?")
_NOT_TEXT = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}
_FORMULAS = ["# Radiant evaluates fractions only in a tree that has variables.", "variables:", f"{_INDENT}unused: 0"]


def write(tree: DecisionTree) -> str:
    sign = 1 if tree.objective == "max" else -1
    if sign < 0:
        warn_of_signs("Radiant YAML")
    labels, scalar = cache(lambda node: _labels(tree, node)), cache(_scalar)
    lines, altered = _opening(tree, 0, sign * tree.payoff), []
    ratios = "/" in exact_text(tree.payoff)
    for level, node, position in outline(tree, MAX_LEVELS, "Radiant YAML; SilverDecisions JSON holds deeper ones"):
        branch, label, child = (
            tree.nodes[node].branches[position],
            labels(node)[position],
            tree.children[node][position],
        )
        head = [f"{scalar(label)}:"]
        if label != branch.name:
            altered.append(branch.name)
            head.insert(0, _note("branch", branch.name))
        payoff = sign * branch.payoff
        body = [f"p: {_number(tree.probabilities[node][position])}"] if tree.probabilities[node] else []
        body += [f"payoff: {_number(payoff)}"] if child == LEAF else _opening(tree, child, payoff)
        ratios = ratios or any("/" in line and line[0] != "#" for line in body)
        lines += [_INDENT * (level - 1) + line for line in head] + [_INDENT * level + line for line in body]
    if altered:
        warn(f"the format does not allow the labels {listing(dict.fromkeys(altered))}; vbsx restores them on reading")
    heading = [_note("description", tree.description)] if tree.description else []
    return "\n".join([*heading, f"name: {_scalar(tree.name)}", *(_FORMULAS if ratios else []), *lines, ""])


def _opening(tree: DecisionTree, number: int, payoff: Fraction) -> list[str]:
    """An inner node's own lines. Radiant wants `type` last."""
    node = tree.nodes[number]
    lines = [f"cost: {_number(-payoff)}"] if payoff else []
    if node.name:
        lines.append(_note("node", node.name))
    return [*lines, f"type: {'decision' if isinstance(node, DecisionNode) else 'chance'}"]


def _labels(tree: DecisionTree, node: int) -> list[str]:
    """Distinct, not empty, not reserved and not too long."""
    names = (tree.branch_name(node, position)[:LONGEST_LABEL] for position in range(len(tree.children[node])))
    return list(map(Namer(), (f"{name}_" if name.lower() in RESERVED else name for name in names)))


def _number(value: Fraction) -> str:
    text = exact_text(value)
    # R's YAML reader has 32-bit integers.
    return f"{text}.0" if value.denominator == 1 and abs(value) >= 2**31 else text


def _scalar(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _NOT_TEXT:
        return text
    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=2**30).rstrip("\n")


def _note(kind: str, text: str) -> str:
    return f"# {kind}: {json.dumps(text, ensure_ascii=not text.isprintable())}"
