"""Which of a tree's nodes are one event, and which are one decision."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from vbsx.models import DecisionNode, DecisionTree
from vbsx.models.tree import LEAF, path_text


class Event(NamedTuple):
    """`nodes` has, for each place where it occurs, the outcome that each branch stands for.

    It has a `distribution` if that is the same in all of them. Otherwise each is conditional on the path to it.
    """

    name: str
    outcomes: Sequence[str]
    nodes: Mapping[int, Sequence[int]]
    distribution: Sequence[Fraction] | None


def possible_nodes(tree: DecisionTree) -> list[int]:
    """In preorder, those that no branch of probability 0 leads to."""
    found = {0}
    for node, children in enumerate(tree.children):
        if node in found:
            found.update(c for c, p in zip(children, tree.probabilities[node] or [1] * len(children), strict=True) if p)
    return sorted(found - {LEAF})


def events_of(tree: DecisionTree, possible: Sequence[int]) -> list[Event]:
    """Chance nodes with the same name and branches are one, unless a path meets two of them."""
    outcomes = _outcomes(tree, [node for node in possible if tree.probabilities[node]])
    rows: dict[int, tuple[Fraction, ...]] = {}
    places: dict[int, list[int]] = {}
    keys: dict[int, Hashable] = {}
    for node, names in outcomes.items():
        own = [branch.name for branch in tree.nodes[node].branches]
        places[node] = [names.index(name) for name in own] if _distinct(own) else list(range(len(own)))
        stated = dict(zip(places[node], tree.probabilities[node], strict=True))
        rows[node] = tuple(stated.get(position, Fraction(0)) for position in range(len(names)))
        keys[node] = (tree.nodes[node].name, names, None if _distinct(own) else rows[node])
    repeated = {keys[node] for node, count in _occurrences(tree, keys).items() if count > 1}
    keys = {node: (key, rows[node]) if key in repeated else key for node, key in keys.items()}
    groups: dict[Hashable, list[int]] = {}
    for node, count in _occurrences(tree, keys).items():
        groups.setdefault((keys[node], count), []).append(node)
    firsts = [nodes[0] for nodes in groups.values()]
    titles = _told_apart(tree, firsts, [tree.nodes[n].name or " / ".join(filter(None, outcomes[n])) for n in firsts])
    return [
        Event(
            name,
            outcomes[first],
            {node: places[node] for node in nodes},
            rows[first] if len({rows[node] for node in nodes}) == 1 else None,
        )
        for name, first, nodes in zip(titles, firsts, groups.values(), strict=True)
    ]


def decisions_of(tree: DecisionTree, possible: Sequence[int]) -> dict[str, list[int]]:
    """Nodes with a choice, by name. One with no name goes by its path, and so does a name's return along a path."""
    choices = [n for n in possible if isinstance(tree.nodes[n], DecisionNode) and len(tree.children[n]) > 1]
    keys: dict[int, Hashable] = {node: tree.nodes[node].name or node for node in choices}
    groups: dict[Hashable, list[int]] = {}
    for node, count in _occurrences(tree, keys).items():
        groups.setdefault((keys[node], count), []).append(node)
    firsts = [nodes[0] for nodes in groups.values()]
    return dict(zip(_told_apart(tree, firsts, [tree.nodes[n].name for n in firsts]), groups.values(), strict=True))


def _outcomes(tree: DecisionTree, nodes: Sequence[int]) -> dict[int, tuple[str, ...]]:
    """A named node may leave out outcomes that cannot occur there. One that is never uncertain is no event."""
    own = {node: tuple(branch.name for branch in tree.nodes[node].branches) for node in nodes}
    seen: dict[Hashable, list[tuple[str, ...]]] = {}
    found = {}
    for node in sorted(nodes, key=lambda node: -len(own[node])):
        found[node] = names = own[node]
        if _distinct(names):
            alike = seen.setdefault(tree.nodes[node].name or frozenset(names), [])
            if wider := next((each for each in alike if set(names) <= set(each)), None):
                found[node] = wider
            else:
                alike.append(names)
    return {node: found[node] for node in nodes if len(found[node]) > 1}


def _distinct(names: Sequence[str]) -> bool:
    return len(set(names)) == len(names)


def _occurrences(tree: DecisionTree, keys: Mapping[int, Hashable]) -> dict[int, int]:
    """For each node that has a key, how many nodes have it on the path to there, itself included."""
    found, counts, path = {}, Counter[Hashable](), list[int]()
    for node, (parent, _) in enumerate(tree.parents):
        while path and path[-1] != parent:
            counts[keys.get(path.pop())] -= 1
        path.append(node)
        counts[keys.get(node)] += 1
        if node in keys:
            found[node] = counts[keys[node]]
    return found


def _told_apart(tree: DecisionTree, nodes: Sequence[int], names: Sequence[str]) -> list[str]:
    """A name that is empty or shared gets the path to its first node, and if that is not enough, a number."""
    uses = Counter(names)
    placed = [
        name if name and uses[name] == 1 else f"{name} at {path_text(tree.path(node))}".removeprefix(" at ")
        for node, name in zip(nodes, names, strict=True)
    ]
    uses = Counter(placed)
    return [name if uses[name] == 1 else f"{name} (node {node})" for node, name in zip(nodes, placed, strict=True)]
