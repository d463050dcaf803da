"""Models in and out: files, the other kinds of model, and other libraries."""

import os
from collections.abc import Iterable
from typing import Any

from converters.formats import registry
from converters.formats.common.losses import keeping
from converters.transforms import convert
from vbsx.api.calls import call
from vbsx.models import DecisionTree, InfluenceDiagram, Model, Strategy, ValuationSystem
from vbsx.models.nodes import Node

FilePath = str | os.PathLike[str]


def read(path: FilePath, *, tree: int | None = None, horizon: int | None = None, strict: bool = False) -> Model:
    """The model in a file, whose format is told from its content. `tree` picks one of several, from 1.

    A model over time is unrolled; `horizon` is its last slice or cycle, from 0, in place of the file's.

    >>> vbsx.read("fixtures/oil.net")
    <InfluenceDiagram ...>
    """
    with call(strict):
        return registry.read(path, tree=tree, horizon=horizon)


def write(model: Model, path: FilePath, *, to: str | None = None, strict: bool = False) -> None:
    """Save a model in the format that `to` or the extension names. An existing file survives a failure.

    >>> vbsx.write(vbsx.read("fixtures/oil.net"), "oil.xdsl")
    """
    with call(strict):
        registry.write(convert.checked(model), path, to=to)


def to_diagram(model: Model) -> InfluenceDiagram:
    """The model as an influence diagram with the same MEU.

    >>> vbsx.to_diagram(vbsx.read("fixtures/trees/diabetes.yaml"))
    <InfluenceDiagram ...>
    """
    with call():
        return convert.to_diagram(convert.checked(model))


def to_system(model: Model) -> ValuationSystem:
    """The model as a valuation-based system with the same MEU.

    >>> vbsx.to_system(vbsx.read("fixtures/oil.net"))
    <ValuationSystem ...>
    """
    with call():
        return convert.to_system(convert.checked(model))


def to_tree(model: Model) -> DecisionTree:
    """The model as a decision tree with the same MEU, its impossible branches left out.

    >>> vbsx.to_tree(vbsx.read("fixtures/oil.net"))
    <DecisionTree ...>
    """
    with call():
        return convert.to_tree(convert.checked(model))


def to_pyagrum(model: Model) -> Any:
    """A pyAgrum influence diagram, with the memory arcs that it needs to find the same MEU.

    >>> vbsx.to_pyagrum(vbsx.read("fixtures/oil.net")).decisionNodeSize()
    2
    """
    from converters.bridges import pyagrum_bridge

    return pyagrum_bridge.to_pyagrum(keeping(to_diagram(model), (), "pyAgrum"))


def from_pyagrum(model: Any) -> InfluenceDiagram:
    """A pyAgrum influence diagram or Bayesian network as a diagram.

    >>> len(vbsx.from_pyagrum(vbsx.to_pyagrum(vbsx.read("fixtures/oil.net"))).decisions)
    2
    """
    from converters.bridges import pyagrum_bridge

    return pyagrum_bridge.from_pyagrum(model)


def to_pgmpy(model: Model, strategy: Strategy | None = None) -> Any:
    """A pgmpy Bayesian network in which each decision follows its policy.

    >>> oil = vbsx.read("fixtures/oil.net")
    >>> vbsx.to_pgmpy(oil, vbsx.solve(oil).strategy).check_model()
    True
    """
    from converters.bridges import pgmpy_bridge

    return pgmpy_bridge.to_pgmpy(keeping(to_diagram(model), (), "pgmpy"), strategy)


def from_pgmpy(network: Any, nodes: Iterable[Node] = ()) -> InfluenceDiagram:
    """A pgmpy Bayesian network as a diagram, with decisions and utilities added.

    >>> oil = vbsx.read("fixtures/oil.net")
    >>> len(vbsx.from_pgmpy(vbsx.to_pgmpy(oil, vbsx.solve(oil).strategy)).chances)
    4
    """
    from converters.bridges import pgmpy_bridge

    return pgmpy_bridge.from_pgmpy(network, nodes)


def to_networkx(model: Model) -> Any:
    """The model's structure as a directed networkx graph, whose nodes have a `kind` and a `label`.

    >>> vbsx.to_networkx(vbsx.read("fixtures/diabetes.net")).nodes["T"]["kind"]
    'decision'
    """
    from converters.bridges import networkx_bridge

    return networkx_bridge.to_networkx(convert.checked(model))
