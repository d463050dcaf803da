"""The valuation network, in the shapes of Shenoy (1991)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from converters.transforms.convert import to_diagram, to_system
from vbsx.models import ValuationSystem
from vbsx.models.slices import horizon_of
from vbsx.solving.case import Case
from vbsx.views.drawing import dot
from vbsx.views.drawing.diagram import add_node, evidence_in, size_of
from vbsx.views.drawing.dot import Graph
from vbsx.views.folding import beginning
from vbsx.views.terminal import plain

LAYOUT = {"ranksep": 0.3, "nodesep": 0.25}
PRECEDES = {"color": "#2563a8", "penwidth": 1.5}
_LONGEST_SYMBOL, _KEY_WIDTH = 8, 88
_MOST_UNOBSERVED = 12
_LAST_SLICE = 2
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Symbols:
    """Short names for valuations, since a triangle holds little. `key` explains those that were made up."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._counts: dict[str, int] = {}
        self.key: list[str] = []

    def fresh(self, letter: str) -> str:
        while True:
            self._counts[letter] = self._counts.get(letter, 0) + 1
            if (symbol := letter + str(self._counts[letter]).translate(_SUBSCRIPTS)) not in self._taken:
                return symbol

    def of(self, name: str, letter: str) -> str:
        compact = name.replace(" | ", "|").replace(", ", ",")
        if len(plain(compact)) <= _LONGEST_SYMBOL:
            return compact
        symbol = self.fresh(letter)
        entry = f"{symbol} = {dot.shortened(name, 170)}"
        if self.key and len(self.key[-1] + entry) <= _KEY_WIDTH:
            entry = f"{self.key.pop()}; {entry}"
        self.key.append(entry)
        return symbol


def network_graph(case: Case) -> Graph:
    evidence, notes = evidence_in(case), []
    if (horizon := horizon_of(case.model) or 0) > _LAST_SLICE:
        case = replace(case, model=beginning(to_diagram(case.model), _LAST_SLICE))
        notes.append(f"Left out: slices {_LAST_SLICE + 1} to {horizon}, and what comes after them.")
    dot.require_drawable(size_of(case))
    system = to_system(case.model)
    symbols = Symbols(each.name for each in system.potentials)
    graph = Graph(dict(LAYOUT), notes)
    order = list(_stage_numbers(system))
    keys = {name: f"v{position}" for position, name in enumerate(order)}
    for name in order:
        add_node(graph, keys[name], replace(system.by_name[name], label=""), evidence)
    arrows, unobserved = _arrows(system), _unobserved(system)
    if len(unobserved) > _MOST_UNOBSERVED:  # so many arrows from one place would hide the rest
        arrows = [(earlier, later) for earlier, later in arrows if earlier in unobserved or later not in unobserved]
        graph.notes.append(f"Left out: the arrows from the last decision to {len(unobserved):,} unobserved variables.")
    for earlier, later in arrows:
        graph.edge(keys[earlier], keys[later], **PRECEDES)
    position = {name: index for index, name in enumerate(order)}
    in_time = sorted(system.potentials, key=lambda each: max(map(position.__getitem__, each.variables), default=0))
    for number, potential in enumerate(in_time):
        add_valuation(graph, f"p{number}", symbols.of(potential.name, "ρ"), is_utility=False)
        join(graph, f"p{number}", [keys[name] for name in sorted(potential.variables, key=position.__getitem__)])
    for number, utility in enumerate(system.utilities):
        add_valuation(graph, f"u{number}", utility.name, is_utility=True)
        join(graph, f"u{number}", [keys[name] for name in sorted(utility.parents, key=position.__getitem__)])
    if system.combination == "product" and len(system.utilities) > 1:
        graph.notes.append("The utilities are multiplied.")
    if system.recall == "limited":
        graph.notes.append("Recall is limited: a decision knows only what has an arrow straight to it.")
    graph.notes += symbols.key
    graph.orient("LR")
    return graph


def add_valuation(graph: Graph, key: str, symbol: str, *, is_utility: bool, **style: object) -> None:
    if is_utility:
        graph.node(key, dot.label(symbol), **{**dot.UTILITY, "width": 0.6, **style})
    else:  # Graphviz would size a triangle for text at its middle, but there is far more room at its foot
        width = 0.48 + 0.11 * sum(1 + (ord(character) > 0x2E7F) for character in symbol)
        size = {"width": f"{width:.2f}", "height": f"{0.36 + 0.42 * width:.2f}", "fontsize": 12}
        graph.node(
            key,
            dot.Label(f'<font point-size="7"> </font><br/>{dot.label(symbol)}'),
            **{**dot.POTENTIAL, **size, **style},
        )


def join(graph: Graph, valuation: str, variables: Sequence[str], **style: object) -> None:
    """Undirected edges, which set a valuation just before the last of its variables, or after its only one."""
    for variable in variables[:-1] or variables:
        graph.edge(variable, valuation, dir="none", **style)
    if len(variables) > 1:
        graph.edge(valuation, variables[-1], dir="none", **style)


def _arrows(system: ValuationSystem) -> list[tuple[str, str]]:
    """Under perfect recall, an arrow that skips a stage follows from the others."""
    if system.recall == "limited":
        return [(parent, decision.name) for decision in system.decisions for parent in decision.parents]
    stage = _stage_numbers(system)
    return [(a, b) for b, earlier in system.predecessors.items() for a in earlier if stage[b] - stage[a] <= 1]


def _unobserved(system: ValuationSystem) -> set[str]:
    """The chance variables that come after the last decision, under perfect recall."""
    if not system.decisions or system.recall == "limited":
        return set()
    return set(system.stages()[-1]).difference(decision.name for decision in system.decisions)


def _stage_numbers(system: ValuationSystem) -> Mapping[str, int]:
    return {name: number for number, stage in enumerate(system.stages()) for name in stage}
