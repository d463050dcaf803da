"""Diagrams from pgmpy networks, networks from a diagram and a strategy, and answers by pgmpy's inference."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from converters.bridges.bif_text import regular_bif
from vbsx.models import (
    BudgetError,
    Chance,
    Decision,
    InfluenceDiagram,
    InputError,
    Policy,
    Strategy,
    VbsxError,
    ordering,
    tables,
)
from vbsx.models.errors import listing
from vbsx.models.nodes import Node, numbers_of
from vbsx.models.numbers import Array

Evidence = Mapping[str, str]


def from_pgmpy(network: Any, nodes: Iterable[Node] = ()) -> InfluenceDiagram:
    """A discrete Bayesian network plus `nodes`. A `Decision` named like a variable of the network replaces it."""
    with _pgmpy():
        from pgmpy.models import DiscreteBayesianNetwork
    if not isinstance(network, DiscreteBayesianNetwork):
        raise InputError(f"expected a pgmpy DiscreteBayesianNetwork, not {type(network).__name__}")
    added = list(nodes)
    decisions = {node.name: node for node in added if isinstance(node, Decision)}
    cpds = {cpd.variable: cpd for cpd in network.get_cpds()}
    states = {str(name): [str(state) for state in cpd.state_names[name]] for name, cpd in cpds.items()}
    states |= {name: list(decision.states) for name, decision in decisions.items()}
    chances = [_chance(network, name, cpds.get(name), states) for name in network if str(name) not in decisions]
    return InfluenceDiagram([*chances, *added], name=str(network.name or ""))


def read_bif(text: str) -> InfluenceDiagram:
    """The Bayesian network in the text of a .bif file, as pgmpy reads it."""
    blocks = regular_bif(text)
    with _pgmpy("pgmpy cannot read the file"):
        from pgmpy.readwrite import BIFReader

        reader = BIFReader(string=blocks)
        for name, cells in reader.variable_cpds.items():
            tables.cell_count(cells.shape, name)
        network = reader.get_model()
    return from_pgmpy(network)


def to_pgmpy(diagram: InfluenceDiagram, strategy: Strategy | None = None) -> Any:
    """A `DiscreteBayesianNetwork` of the chance variables, and of each decision as a node that follows its policy."""
    if missing := [node.name for node in diagram.decisions if strategy is None or node.name not in strategy]:
        raise InputError(f"a Bayesian network needs a strategy with a policy for the decisions {listing(missing)}")
    families = {node.name: (node.parents, numbers_of(node).floats) for node in diagram.chances}
    if strategy is not None:
        families |= {node.name: _following(strategy[node.name], node, diagram) for node in diagram.decisions}
    ordering.topological({name: parents for name, (parents, _) in families.items()}, what="the policies make")
    with _pgmpy():
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork

        network = DiscreteBayesianNetwork()
        network.name = diagram.name
        network.add_nodes_from(list(diagram.variables))
        for name, variable in diagram.variables.items():
            parents, cells = families[name]
            width = len(variable.states)
            states = {each: list(diagram.variables[each].states) for each in (name, *parents)}
            network.add_edges_from([(parent, name) for parent in parents])
            columns = cells.reshape(-1, width).T
            network.add_cpds(TabularCPD(name, width, columns, list(parents), diagram.sizes(parents), states))
    return network


def pgmpy_expected_utility(diagram: InfluenceDiagram, strategy: Strategy, evidence: Evidence | None = None) -> float:
    """The expected utility of a strategy given the evidence, from pgmpy's posterior of each utility's parents."""
    posteriors = _posteriors(diagram, strategy, evidence or {}, [utility.parents for utility in diagram.utilities])
    pairs = zip(posteriors, diagram.utilities, strict=True)
    return float(sum(posterior @ numbers_of(utility).floats for posterior, utility in pairs))


@contextmanager
def _pgmpy(failure: str = "pgmpy failed") -> Iterator[None]:
    """Silence pgmpy for the block, and turn its failures, which can be of any class, into ours."""
    logger = logging.getLogger("pgmpy")
    disabled, logger.disabled = logger.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except VbsxError:
        raise
    except MemoryError:
        raise BudgetError("pgmpy ran out of memory") from None
    except Exception as error:
        raise InputError(f"{failure}: {type(error).__name__}: {error!s:.300}") from error
    finally:
        logger.disabled = disabled


def _chance(network: Any, variable: Any, cpd: Any, states: Mapping[str, list[str]]) -> Chance:
    name = str(variable)
    if cpd is None:
        raise InputError("has no table in the network; give it one, or replace it with a Decision", node=name)
    parents = cpd.variables[1:]
    if set(parents) != set(network.predecessors(variable)):
        raise InputError(f"its table is over the parents [{listing(parents)}], which its arcs are not", node=name)
    cells = np.asarray(cpd.values, dtype=float)
    for axis, parent in enumerate(parents, 1):
        listed = [str(state) for state in cpd.state_names[parent]]
        declared = states.get(str(parent), listed)
        if sorted(listed) == sorted(declared):
            cells = cells.take([listed.index(state) for state in declared], axis)
        elif cpd.state_names[parent] != list(range(len(declared))):  # a table without state names goes by position
            raise InputError(
                f"its table gives {parent!r} the states {listing(listed)}, not {listing(declared)}", node=name
            )
    return Chance(name, states[name], map(str, parents), np.moveaxis(cells, 0, -1).reshape(-1))


def _following(policy: Policy, decision: Decision, diagram: InfluenceDiagram) -> tuple[tuple[str, ...], Array]:
    """The parents and the table of ones and zeros with which a chance node acts out a policy."""
    given = tables.resolve(decision.name, policy.given, diagram.variables)
    if [*map(tuple, policy.given.values()), tuple(policy.acts)] != [each.states for each in (*given, decision)]:
        raise InputError("its policy does not list the states that the diagram has", node=decision.name)
    tables.cell_count((policy.choices.size, len(decision.states)), decision.name)
    return tuple(policy.given), (policy.choices.reshape(-1, 1) == np.arange(len(decision.states))).astype(float)


def _posteriors(
    diagram: InfluenceDiagram, strategy: Strategy | None, evidence: Evidence, scopes: Iterable[Sequence[str]]
) -> list[Array]:
    """For each scope, the flat table of its variables' joint distribution given the evidence."""
    for name, state in evidence.items():
        variable = diagram.variables.get(name)
        if not isinstance(variable, Chance):
            raise InputError(f"the evidence names {name!r}, which is not a chance variable")
        if state not in variable.states:
            raise InputError(f"has no state {state!r}; its states are {listing(variable.states)}", node=name)
    network = to_pgmpy(diagram, strategy)
    with _pgmpy():
        from pgmpy.inference import VariableElimination

        engine = VariableElimination(network)
        # pgmpy prunes findings that a query does not need, and so would not notice an impossible one.
        known: dict[str, str] = {}
        for name, state in evidence.items():
            if not _posterior(engine, diagram, [name], known)[diagram.variables[name].states.index(state)] > 0:
                raise InputError(f"the evidence is impossible: {name}={state} has probability 0")
            known[name] = state
        return [_posterior(engine, diagram, scope, known) for scope in scopes]


def _posterior(engine: Any, diagram: InfluenceDiagram, scope: Sequence[str], evidence: Evidence) -> Array:
    joint = np.zeros(diagram.sizes(scope))
    cell = tuple(
        diagram.variables[name].states.index(evidence[name]) if name in evidence else slice(None) for name in scope
    )
    if free := [name for name in scope if name not in evidence]:
        factor = engine.query(free, dict(evidence), show_progress=False)
        joint[cell] = factor.values.transpose([factor.variables.index(name) for name in free])
    else:
        joint[cell] = 1
    return joint.reshape(-1)
