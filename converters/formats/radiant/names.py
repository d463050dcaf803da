"""The labels and variable names that stay distinct in Radiant, which cleans a file's text before it reads it."""

import re
from collections.abc import Sequence
from itertools import count

from converters.formats.common.names import identifier, mapping
from converters.formats.radiant.yamltext import RESERVED
from vbsx.models import DecisionTree

LONGEST_LABEL = 100
"""A YAML key has at most 1,024 characters, and an escape takes up to ten."""
UNNAMED = "Decision tree"
NOT_TEXT = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}

_SLASHED = str.maketrans({**dict.fromkeys("(){}[]<>@;~", "/"), "#": "//"})
_VARIABLE = re.compile(r"(?!.*dtree)[A-Za-z](?:[\w .()|+-]{0,98}[\w)])?", re.ASCII)


def transliterated(text: str) -> str:
    if text.isascii():
        return text
    from anyascii import anyascii

    return anyascii(text)


def labels(tree: DecisionTree, node: int) -> list[str]:
    """Distinct even once cleaned, not empty, not reserved and not too long."""
    chosen = []
    uses: dict[str, int] = {}
    for position in range(len(tree.children[node])):
        name = tree.branch_name(node, position)[:LONGEST_LABEL]
        label = name = f"{name}_" if _cleaned(name).lower() in RESERVED else name
        wanted = seen = _cleaned(name)
        while seen in uses:
            uses[wanted] += 1
            seen = _cleaned(label := f"{name} ({uses[wanted]})")
        uses[seen] = 1
        chosen.append(label)
    return chosen


def variables(names: Sequence[str]) -> dict[str, str]:
    """Radiant replaces names as text, so none may be part of another."""
    stems = mapping(names, _variable)
    chosen, numbers = dict(stems), count(1)
    while True:
        together = "\n".join(chosen.values())
        contained = [name for name, written in chosen.items() if together.count(written) > 1]
        if not contained:
            return chosen
        chosen |= {name: f"{stems[name]}_{next(numbers)}_" for name in contained}


def _variable(name: str) -> str:
    reserved = {*RESERVED, *NOT_TEXT}
    if _VARIABLE.fullmatch(name) and name.lower() not in reserved:
        return name
    return identifier(transliterated(name)[:LONGEST_LABEL], reserved)


def _cleaned(label: str) -> str:
    seen = transliterated(label).translate(_SLASHED)
    return re.sub(r":\s*", ": ", seen) if ":" in seen else seen
