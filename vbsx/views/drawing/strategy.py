"""The strategy graph."""

from vbsx.models.strategy_graph import CUT, Decide, StrategyGraph, beginning
from vbsx.views.drawing import dot
from vbsx.views.drawing.dot import Graph
from vbsx.views.outline import NO_DECISION, alternatives

MOST_STEPS = 150
_PLAIN = {"shape": "plaintext", "style": "", "height": 0.2, "width": 0.2, "margin": "0.04,0.02", "fontsize": 12}
_STATES = 6


def strategy_picture(strategy: StrategyGraph, most: int = MOST_STEPS) -> Graph:
    """Of a graph with more than `most` nodes, the first."""
    graph = Graph({"ranksep": 0.22, "ordering": "out"})
    steps = beginning(strategy.nodes, most)
    if not steps:
        graph.node("n0", dot.label(NO_DECISION if strategy.complete else "..."), **_PLAIN)

    def head(target: int | None, key: str) -> str:
        if target is not None and target != CUT:
            return f"n{target}"
        graph.node(f"{key}end", dot.label("..." if target else "end"), **_PLAIN, fontcolor=dot.FAINT)
        return f"{key}end"

    for number, step in enumerate(steps):
        key = f"n{number}"
        if isinstance(step, Decide):
            ties = f"tied with {alternatives(step.ties, 'and', _STATES)}" if step.ties else ""
            graph.node(key, dot.titled(strategy.label(step.decision), step.act, ties), **dot.DECISION)
            if step.next is not None:
                graph.edge(key, head(step.next, key))
            continue
        graph.node(key, dot.label(strategy.label(step.variable)), **dot.CHANCE)
        for position, (states, target) in enumerate(step.branches):
            # The states are a node on the line: Graphviz lets other lines run through a label beside it.
            branch = f"{key}b{position}"
            graph.node(branch, dot.label(alternatives(states, most=_STATES)), **_PLAIN)
            graph.edge(key, branch, dir="none")
            graph.edge(branch, head(target, branch))
    graph.orient("TB")
    if len(steps) < len(strategy.nodes) and strategy.complete:
        graph.notes.append(f"These are the first {len(steps):,} of the strategy's {len(strategy.nodes):,} nodes.")
    if strategy.note:
        graph.notes.append(f"Note: {strategy.note}.")
    return graph
