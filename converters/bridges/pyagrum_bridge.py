"""Diagrams to and from pyAgrum, and the MEU by its solver."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from converters.formats.common.losses import maximising, node_extras, warn_dropped
from converters.formats.common.names import unused
from converters.transforms.constraints import unconstrained
from converters.transforms.memory import with_memory_arcs
from vbsx.models import BudgetError, Chance, Decision, InfluenceDiagram, InputError, Utility, VbsxError
from vbsx.models.errors import collected
from vbsx.models.nodes import Node, numbers_of
from vbsx.models.numbers import Array


def to_pyagrum(diagram: InfluenceDiagram) -> Any:
    """A `pyagrum.InfluenceDiagram`, with the memory arcs that its LIMID solver needs to find our MEU."""
    diagram = maximising(unconstrained(diagram, "pyAgrum"), "pyAgrum")
    warn_dropped("pyAgrum", (thing for thing in node_extras(diagram.nodes) if thing != "labels"))
    with _pyagrum() as gum:
        return _built(gum, diagram)


def from_pyagrum(model: Any) -> InfluenceDiagram:
    """From a `pyagrum.InfluenceDiagram` or `pyagrum.BayesNet`. Like a file, it is read with perfect recall."""
    with _pyagrum() as gum:
        if not isinstance(model, gum.InfluenceDiagram | gum.BayesNet):
            raise InputError(f"expected a pyAgrum InfluenceDiagram or BayesNet, not {type(model).__name__}")
        nodes = [_node(model, number, isinstance(model, gum.BayesNet)) for number in sorted(model.nodes())]
        name, description = (model.propertyWithDefault(key, "") for key in ("name", "description"))
    return InfluenceDiagram(nodes, name=name, description=description)


def pyagrum_meu(diagram: InfluenceDiagram) -> float:
    """The MEU as pyAgrum's `ShaferShenoyLIMIDInference` finds it.

    Version 3.3.1 can miss the best strategy where a diagram has arcs or nodes that do not matter, or separate
    parts. So it is asked twice: first which arcs matter, then for the MEU of each part that remains.
    """
    with collected():  # only the MEU is asked for, and that stays
        diagram = unconstrained(diagram, "pyAgrum")
    with _pyagrum() as gum:
        meu = sum(_solved(gum, part) for part in _parts(_reduced(gum, diagram)))
    if not math.isfinite(meu):
        raise InputError(f"pyAgrum failed: its MEU is {meu}")
    return float(meu if diagram.objective == "max" else 0 - meu)


@contextmanager
def _pyagrum() -> Iterator[ModuleType]:
    """The library, with its failures in the block turned into ours."""
    try:
        import pyagrum
    except ImportError:
        raise VbsxError('pyAgrum is not installed; in a clone of vbsx, run: pip install ".[pyagrum]"') from None
    try:
        yield pyagrum
    except MemoryError:
        raise BudgetError("pyAgrum ran out of memory") from None
    except (pyagrum.GumException, RuntimeError) as error:
        raise InputError(f"pyAgrum failed: {' '.join(str(error).split())}") from error


def _built(gum: ModuleType, diagram: InfluenceDiagram) -> Any:
    diagram = _without_constants(with_memory_arcs(diagram))
    model = gum.InfluenceDiagram()
    for key in ("name", "description"):
        if getattr(diagram, key):
            model.setProperty(key, getattr(diagram, key))
    adders = {Chance: model.addChanceNode, Decision: model.addDecisionNode, Utility: model.addUtilityNode}
    numbers = {}
    for node in diagram.nodes:
        states = ["0"] if isinstance(node, Utility) else list(node.states)
        numbers[node.name] = adders[type(node)](gum.LabelizedVariable(node.name, node.label, states))
    for node in diagram.nodes:
        # A tensor's first variable is its fastest, so with the arcs added in reverse its cells are in our order.
        for parent in reversed(node.parents):
            model.addArc(numbers[parent], numbers[node.name])
    for chance in diagram.chances:
        model.cpt(numbers[chance.name]).fillWith(numbers_of(chance).floats.tolist())
    sign = 1 if diagram.objective == "max" else -1
    for utility in diagram.utilities:
        model.utility(numbers[utility.name]).fillWith((sign * numbers_of(utility).floats).tolist())
    return model


def _without_constants(diagram: InfluenceDiagram) -> InfluenceDiagram:
    """pyAgrum's solver fails on a utility with no parents, so those get a parent that has one state."""
    if all(utility.parents for utility in diagram.utilities):
        return diagram
    name = unused("constant", (node.name for node in diagram.nodes))
    nodes = [
        replace(node, parents=(name,)) if isinstance(node, Utility) and not node.parents else node
        for node in diagram.nodes
    ]
    return replace(diagram, nodes=(*nodes, Chance(name, ["always"], table=[1])))


@contextmanager
def _engine(gum: ModuleType, diagram: InfluenceDiagram) -> Iterator[Any]:
    """pyAgrum's solver, on a model whose node numbers are positions in `diagram.nodes`."""
    if not diagram.decisions:  # it would call the diagram insoluble
        idle = Decision(unused("idle", (node.name for node in diagram.nodes)), ["wait"])
        diagram = replace(diagram, nodes=(*diagram.nodes, idle))
    model = _built(gum, diagram)  # kept for the whole block: the engine crashes if its model is collected
    engine = gum.ShaferShenoyLIMIDInference(model)
    if not engine.isSolvable():
        raise InputError("pyAgrum solves only soluble limited-memory diagrams, and finds that this is not one")
    yield engine


def _reduced(gum: ModuleType, diagram: InfluenceDiagram) -> InfluenceDiagram:
    """The limited-memory diagram in which each decision sees only what pyAgrum finds that it needs."""
    nodes = list(diagram.nodes)
    with _engine(gum, diagram) as engine:
        graph = engine.reducedGraph()
        for number, node in enumerate(nodes):
            if isinstance(node, Decision):
                nodes[number] = replace(node, parents=tuple(nodes[each].name for each in sorted(graph.parents(number))))
    return InfluenceDiagram(nodes, recall="limited", objective=diagram.objective)


def _parts(diagram: InfluenceDiagram) -> Iterator[InfluenceDiagram]:
    """The connected parts of a limited-memory diagram, without the nodes that lead to no utility."""
    import networkx as nx

    upward = nx.DiGraph({node.name: node.parents for node in diagram.nodes})
    useful = [name for layer in nx.bfs_layers(upward, [node.name for node in diagram.utilities]) for name in layer]
    rank = {node.name: number for number, node in enumerate(diagram.nodes)}
    components = nx.weakly_connected_components(upward.subgraph(useful))
    for part in sorted(sorted(rank[name] for name in each) for each in components):
        yield replace(diagram, nodes=tuple(diagram.nodes[number] for number in part))


def _solved(gum: ModuleType, diagram: InfluenceDiagram) -> float:
    with _engine(gum, diagram) as engine:
        engine.makeInference()
        return float(engine.MEU()["mean"])


def _node(model: Any, number: int, only_chance: bool) -> Node:
    variable = model.variable(number)
    name = variable.name()
    label = "" if variable.description() == name else variable.description()
    if only_chance or model.isChanceNode(number):
        return Chance(name, variable.labels(), *_table(model.cpt(number), name), label=label)
    if model.isUtilityNode(number):
        return Utility(name, *_table(model.utility(number), name), label=label)
    parents = [model.variable(parent).name() for parent in sorted(model.parents(number))]
    return Decision(name, variable.labels(), parents, label=label)


def _table(tensor: Any, name: str) -> tuple[list[str], Array]:
    """The parents and flat cells of a node's tensor."""
    axes = list(reversed(tensor.names))
    cells = np.moveaxis(tensor.toarray(), axes.index(name), -1)
    return [axis for axis in axes if axis != name], cells.reshape(-1)
