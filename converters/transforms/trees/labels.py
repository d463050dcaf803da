"""Distinct names for the parts of a tree, whose own may be empty or repeated."""

from collections.abc import Iterable

from vbsx.models import DecisionTree


class Namer:
    """Hands out each name once: a second "Test" becomes "Test (2)"."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._uses = dict.fromkeys(reserved, 1)

    def __call__(self, wanted: str) -> str:
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted} ({self._uses[wanted]})"
        self._uses[name] = 1
        return name


def branch_labels(tree: DecisionTree, node: int) -> list[str]:
    """The names of a node's branches, made distinct."""
    names = [tree.branch_name(node, branch) for branch in range(len(tree.children[node]))]
    return names if len(set(names)) == len(names) else list(map(Namer(), names))
