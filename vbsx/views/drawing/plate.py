"""A model over time as its template: the repeated nodes once, on a plate."""

from collections.abc import Mapping

from vbsx.models import Decision, InfluenceDiagram
from vbsx.models.slices import copies_in
from vbsx.views.drawing import dot
from vbsx.views.drawing.diagram import add_node
from vbsx.views.drawing.dot import Graph
from vbsx.views.folding import renamed, span

_LAGGED = {"color": dot.ACCENT, "fontcolor": dot.ACCENT, "constraint": "false"}


def plate_graph(diagram: InfluenceDiagram, evidence: Mapping[str, str]) -> Graph:
    copies = copies_in(diagram)
    once = [node for node in diagram.nodes if not node.origin]
    dot.require_drawable(len(copies) + len(once))
    every = {t for each in copies.values() for t in each}
    graph, plate = Graph(), Graph()
    keys = {node.name: f"n{number}" for number, node in enumerate(once)}
    for node in once:
        add_node(graph, keys[node.name], node, evidence)
    for number, (name, by_slice) in enumerate(copies.items()):
        keys |= dict.fromkeys((node.name for node in by_slice.values()), f"t{number}")
        shown = name if by_slice.keys() == every else f"{name} [{span(by_slice)}]"
        found = [f"{evidence[node.name]} in slice {t}" for t, node in by_slice.items() if node.name in evidence]
        add_node(
            plate, f"t{number}", renamed(by_slice[min(by_slice)], shown), {shown: ", ".join(found)} if found else {}
        )
    title = dot.label(f"slices {min(every)} to {max(every)}" if len(every) > 1 else f"slice {min(every)}")
    graph.cluster("plate", plate, label=title, labeljust="l", labelloc="t", style="rounded", color=dot.FAINT, margin=14)
    _add_arcs(graph, diagram, keys)
    return graph


def _add_arcs(graph: Graph, diagram: InfluenceDiagram, keys: Mapping[str, str]) -> None:
    """Each arc once: with its lag, or with its slices where only some of the copies have it."""
    slices = {node.name: node.origin.slice for node in diagram.nodes if node.origin}
    lives: dict[str, set[int]] = {}
    for name, t in slices.items():
        lives.setdefault(keys[name], set()).add(t)
    arcs: dict[tuple[str, str, int, bool], set[int]] = {}
    for node in diagram.nodes:
        for parent in node.parents:
            ends = [slices[name] for name in (parent, node.name) if name in slices]
            key = (keys[parent], keys[node.name], ends[-1] - ends[0] if ends else 0, isinstance(node, Decision))
            arcs.setdefault(key, set()).update(ends[-1:])
    for (tail, head, lag, observed), found in sorted(arcs.items(), key=lambda arc: arc[0][2] != 0):
        style: dict[str, object] = {"style": "dashed"} if observed else {}
        if lag:
            style |= {**_LAGGED, "label": dot.label(f" t{-lag:+} ".replace("-", "−"))}
        elif found != lives.get(head, lives.get(tail, found)):
            style["label"] = dot.label(f" [{span(found)}]")
        graph.edge(tail, head, **style)
    graph.attributes["rankdir"] = "TB"
    if any(lag for _, _, lag, _ in arcs):
        graph.notes.append("The nodes in the frame repeat in each slice. An orange arrow comes from an earlier slice.")
