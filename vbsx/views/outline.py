"""A strategy graph as text: an outline to read from the top down, or one line.

What several branches share is written once, below the nearest observation that all of them pass. If it is all that
they share they run on into it, and otherwise it gets a number and they go to that.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from vbsx.models.strategy_graph import CUT, Decide, Observe, StrategyGraph, inner
from vbsx.views.terminal import plural

MOST_LINES = 90
NO_DECISION = "no decision is to be made"
_WIDTH, _REPEATED, _MOST_STATES = 100, 3, 12
_INDENT = "  "


class _Block(NamedTuple):
    """The lines from node `start` on, after which a reader comes to node `then`."""

    start: int | None
    then: int | None
    depth: int
    own: bool = False
    """Whether this is the place of a shared `start`."""


def outline(graph: StrategyGraph, most: int = MOST_LINES) -> list[str]:
    found = _Outline(graph).lines() if graph.nodes else iter([NO_DECISION] if graph.complete else [])
    shown = list(islice(found, most))
    if not graph.complete:
        return [*shown, f"... {graph.note}; --json has the policies"]
    if left := sum(1 for _ in found):
        shown.append(f"... and {plural(left, 'more line')}; --json has them all")
    return [*shown, f"({graph.note})"] if graph.note else shown


def summary(graph: StrategyGraph, width: int = _WIDTH) -> str:
    """The strategy on one line, without its ties, and cut short at `width`."""
    text = "" if graph.nodes or not graph.complete else NO_DECISION
    stack: list[str | int | None] = [0 if graph.nodes else None if graph.complete else CUT]
    while stack and len(text) <= width:
        item = stack.pop()
        if isinstance(item, str) or item is None or item == CUT:
            text += item if isinstance(item, str) else "..." if item else ""
        elif isinstance(node := graph.nodes[item], Decide):
            stack += [node.next, ("" if node.next is None else "; "), act_text(graph, node, ties=False)]
        else:
            branches = [branch for branch in node.branches if branch.next is not None]
            for position, (states, target) in reversed(list(enumerate(branches))):
                stack += [")", target, f"{', ' if position else ''}{_condition(graph, node, states)} ("]
    return text if len(text) <= width else text[: width - 3] + "..."


def act_text(graph: StrategyGraph, node: Decide, ties: bool = True) -> str:
    text = f"{graph.label(node.decision)}: {node.act}" if node.decision else node.act
    return f"{text} (tied with {alternatives(node.ties, 'and')})" if ties and node.ties else text


def alternatives(names: Sequence[str], word: str = "or", most: int | None = _MOST_STATES) -> str:
    *others, last = names if most is None or len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return f"{', '.join(others)} {word} {last}" if others else last


def _condition(graph: StrategyGraph, node: Observe, states: Sequence[str]) -> str:
    """Of a long list only the longest may be cut short, since the other branches then say what is in it."""
    longest = max((branch.states for branch in node.branches), key=len)
    listed = alternatives(states, most=_MOST_STATES if states is longest else None)
    return f"if {graph.label(node.variable)} is {listed}" if node.variable else f"if {listed}"


class _Outline:
    def __init__(self, graph: StrategyGraph) -> None:
        self.graph, self.nodes = graph, graph.nodes
        # A few acts are simply written again wherever they are reached.
        runs = [0] * len(self.nodes)
        for number, node in reversed(list(enumerate(self.nodes))):
            if isinstance(node, Decide):
                runs[number] = 1 + sum(runs[each] for each in inner(node.onward))
        ways: Counter[int] = Counter([0])
        above: dict[int, int] = {}
        self.shared: dict[int, list[int]] = {}
        """By observation, the shared nodes that are written below it."""
        self.is_shared: set[int] = set()
        for number, node in enumerate(self.nodes):
            if ways[number] > 1 and not 0 < runs[number] <= _REPEATED:
                self.is_shared.add(number)
                self.shared.setdefault(above[number], []).append(number)
                ways[number] = 1
            for target in inner(node.onward):
                ways[target] += ways[number]
                source = number if isinstance(node, Observe) or number in self.is_shared else above.get(number, number)
                above[target] = _meeting(above, above.get(target, source), source)
        self.marks: dict[int, int] = {}
        sum(1 for _ in self.lines())  # to find which nodes are gone to
        self.marks = {number: mark for mark, number in enumerate(sorted(self.marks), 1)}

    def lines(self) -> Iterator[str]:
        stack: list[_Block | tuple[str, _Block]] = [_Block(0, None, 0)]
        while stack:
            item = stack.pop()
            heading, block = ("", item) if isinstance(item, _Block) else item
            words, observation = self._run(block)
            indent = _INDENT * block.depth
            if block.own and block.start in self.marks:
                yield f"{indent}step {self.marks[block.start]}:"
                block = block._replace(depth=block.depth + 1)
            elif block.own:
                yield f"{indent}then:"
            elif heading:
                line = f"{indent}{heading} -> {'; '.join(words)}"
                if observation is None and (len(words) == 1 or len(line) <= _WIDTH):
                    yield line
                    continue
                yield f"{indent}{heading}:"
                block = block._replace(depth=block.depth + 1)
            yield from (_INDENT * block.depth + each for each in words)
            stack += reversed(self._below(block, observation))

    def _run(self, block: _Block) -> tuple[list[str], int | None]:
        """The acts at a block's start with where they lead, and the observation that is written next, if any."""
        words: list[str] = []
        at, own = block.start, block.own
        while at is not None and at != CUT and (own or at not in self.is_shared):
            if isinstance(node := self.nodes[at], Observe):
                return words, at
            words.append(act_text(self.graph, node))
            at, own = node.next, False
        if at == CUT:
            words.append("...")
        elif at is None and (block.then is not None or not words):
            words.append("nothing more to decide")
        elif at is not None and at != block.then:
            words.append(f"go to step {self.marks.setdefault(at, 0)}")
        return words or ["go on"], None

    def _below(self, block: _Block, observation: int | None) -> list[_Block | tuple[str, _Block]]:
        node = None if observation is None else self.nodes[observation]
        if observation is None or not isinstance(node, Observe):
            return []
        shared = self.shared.get(observation, [])
        # With several shared parts below, nobody runs on: each is gone to.
        then = block.then if not shared else shared[0] if len(shared) == 1 else CUT
        branches = [
            (_condition(self.graph, node, states), _Block(target, then, block.depth))
            for states, target in node.branches
        ]
        parts = [_Block(each, block.then if each == shared[-1] else CUT, block.depth, own=True) for each in shared]
        return [*branches, *parts]


def _meeting(above: dict[int, int], first: int, second: int) -> int:
    """The nearest node that all the ways to two nodes pass."""
    while first != second:
        first, second = (above[first], second) if first > second else (first, above[second])
    return first
