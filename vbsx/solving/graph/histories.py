"""The histories that can occur under some policies, one variable at a time.

Two histories are one situation if they agree on all that is still to be looked up, and leave the same
configurations of the unseen variables possible. So a chain has no more situations at its end than at its start.
Only zeros rule anything out, so tables without one take no part.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from converters.transforms.factorise import BayesNet
from vbsx.algebra import Algebra, Table
from vbsx.algebra.pool import Pool, product
from vbsx.models.numbers import Array
from vbsx.models.problem import Problem
from vbsx.models.strategy_graph import CUT
from vbsx.solving.graph.allowance import CALL, Allowance
from vbsx.solving.policies import trimmed

IMPOSSIBLE = -2
_SITUATION, _COLUMN = 300, 300
"""What a situation and a remembered variable cost at each move, in operations on floats."""

Kind = Literal["decide", "observe", "glance"]
"""A glance is an observation that only the ties depend on, and the graph will not show."""


class Layer(NamedTuple):
    """`children` has a row for each situation, and for each state the situation that follows, `IMPOSSIBLE` or `CUT`.

    At a decision only the act taken is possible, and `best` marks the acts that are as good.
    """

    kind: Kind
    variable: int
    children: Array
    best: Array | None = None


class _Move(NamedTuple):
    """`constraints` first matter at this move, and the policies of `settled` are looked up at it."""

    kind: Kind
    variable: int
    constraints: Sequence[Table] = ()
    settled: Sequence[int] = ()


class Histories:
    """`policies` are in an order in which each comes after those that it depends on."""

    def __init__(
        self, problem: Problem, network: BayesNet, policies: Mapping[int, Table], best: Mapping[int, Table]
    ) -> None:
        self.problem = problem
        self.policies = {decision: _trimmed(policy) for decision, policy in policies.items()}
        self.best = {decision: _trimmed(table, last=1) for decision, table in best.items()}
        self.moves = list(self._moves(network))
        self.last_use: dict[int, int] = {}
        for position, move in enumerate(self.moves):
            tables = [*move.constraints, *map(self.policies.__getitem__, move.settled)]
            tables += [self.best[move.variable]] if move.kind == "decide" and move.variable in self.best else []
            used = [move.variable, *(variable for table in tables for variable in table.variables)]
            self.last_use.update(dict.fromkeys(used, position))

    def layers(self, allowance: Allowance, widest: int | None = None) -> Iterator[Layer]:
        """With `widest`, only so many situations of each layer are followed up."""
        known: dict[int, Array] = {}
        unseen: tuple[int, ...] = ()
        possible = np.ones(1, bool)
        for position, (kind, variable, constraints, settled) in enumerate(self.moves):
            count, size, best = len(possible), self.problem.sizes[variable], None
            allowance.spend(CALL + count * size)
            for decision in settled:
                known[decision] = _looked_up(self.policies[decision], known, count).astype(np.int32)
            if kind == "decide" and variable in self.best:
                table = self.best[variable]
                best = _looked_up(Table(table.variables[:-1], table.values, 0), known, count, (size,))
            if kind == "decide" or variable in known:
                rows, states = np.arange(count), known.get(variable, np.zeros(count, np.int32))
            else:
                unseen, joint = self._joint(position, constraints, known, unseen, possible, allowance)
                rows, states = np.nonzero(joint.reshape(count, size, -1).any(axis=2))
                possible = joint[rows, states]
            children = np.full((count, size), IMPOSSIBLE, np.int32)
            if count == len(rows) == 1:  # nothing to tell apart, however many acts are settled already
                known[variable], children[rows, states] = states.astype(np.int32), 0
                yield Layer(kind, variable, children, best)
                continue
            allowance.spend(_COLUMN * len(known) + len(rows) * (_SITUATION + 10 * len(known) + possible[:1].size))
            known = {each: column[rows] for each, column in known.items()} | {variable: states.astype(np.int32)}
            known = {each: column for each, column in known.items() if self.last_use[each] > position}
            numbers, firsts = distinct_rows([*known.values(), possible], len(rows))
            firsts = firsts[:widest]
            known, possible = {each: column[firsts] for each, column in known.items()}, possible[firsts]
            children[rows, states] = np.where(numbers < len(firsts), numbers, CUT)
            yield Layer(kind, variable, children, best)

    def _moves(self, network: BayesNet) -> Iterator[_Move]:
        """The decisions in time, each after the observations that it is the first to need."""
        problem, rank = self.problem, {decision: position for position, decision in enumerate(self.policies)}
        conditionals = dict(network.conditionals)
        findings = [_support(table) for table in network.likelihoods]
        waiting = {decision: policy.variables for decision, policy in self.policies.items()}
        shown: set[int] = set()
        seen: set[int] = set()
        for decision in problem.decisions:
            settled, stack = [], [decision]
            while stack:
                if (other := stack.pop()) in waiting:
                    settled.append(other)
                    stack += waiting.pop(other)
            heeded = {each for other in settled for each in self.policies[other].variables} - shown
            glanced = set(self.best[decision].variables) - seen - heeded if decision in self.best else set()
            groups: tuple[tuple[Kind, set[int]], ...] = (("observe", heeded), ("glance", glanced))
            for kind, variables in groups:
                for variable in sorted(variables - problem.decisions.keys(), key=lambda v: (problem.time[v], v)):
                    causes = [variable, *(each for table in findings for each in table.variables)]
                    yield _Move(kind, variable, [*findings, *_constraints(conditionals, causes)])
                    findings = []
            shown |= heeded
            seen |= heeded | glanced
            yield _Move("decide", decision, settled=sorted(settled, key=rank.__getitem__))

    def _joint(
        self,
        position: int,
        constraints: Sequence[Table],
        known: Mapping[int, Array],
        unseen: tuple[int, ...],
        possible: Array,
        allowance: Allowance,
    ) -> tuple[tuple[int, ...], Array]:
        """The unseen variables that matter later, and what is possible: by situation, state observed, and them."""
        situation, variable = len(self.problem.sizes), self.moves[position].variable
        algebra = Algebra((*self.problem.sizes, len(possible)))
        pool = Pool(algebra, [Table((situation, *unseen), possible.astype(float), possible.size)])
        for table in constraints:
            given = tuple(each for each in table.variables if each in known)
            rest = tuple(each for each in table.variables if each not in known)
            allowance.spend_on_tables(1, algebra.cells((situation, *rest) if given else rest))
            values = algebra.spread(table, given + rest).values[(*(known[each] for each in given), ...)]
            pool.put(Table((situation, *rest) if given else rest, values.astype(float), values.size))
        others = [each for each in pool.bearing if each not in (situation, variable)]
        for each in pool.cheapest_first([each for each in others if self.last_use[each] <= position]):
            allowance.spend_on_tables(len(pool.bearing[each]), pool.frame_size(each))
            ways = pool.put(product(pool.take(each), algebra, [each]))
            ways.values = np.minimum(ways.values, 1)
        kept = tuple(sorted(each for each in others if self.last_use[each] > position))
        frame = (situation, variable, *kept)
        allowance.spend_on_tables(len(pool.tables), algebra.cells(frame))
        return kept, algebra.spread(product(pool.tables, algebra), frame).values > 0


def distinct_rows(columns: Iterable[Array], count: int) -> tuple[Array, Array]:
    """A number for each row, the same for equal rows and counted from 0 as they come, and the first row with each."""
    parts = [np.ascontiguousarray(column).reshape(count, -1).view(np.uint8) for column in columns]
    rows = np.concatenate(parts, axis=1)
    seen: dict[bytes, int] = {}
    numbers = np.array([seen.setdefault(row, len(seen)) for row in rows.view(f"V{rows.shape[1]}")[:, 0].tolist()])
    return numbers, np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def _constraints(conditionals: dict[int, Table], variables: list[int]) -> Iterator[Table]:
    """Take out the conditionals that can rule out states of some variables, and give where they are not 0."""
    while variables:
        if (table := conditionals.pop(variables.pop(), None)) and (support := _support(table)).variables:
            variables += support.variables
            yield support


def _support(table: Table) -> Table:
    nonzero = np.asarray(table.values != 0)
    return Table((), np.ones((), bool), 1) if nonzero.all() else _trimmed(Table(table.variables, nonzero, table.cells))


def has_ties(best: Table) -> bool:
    return bool(np.count_nonzero(best.values) * best.values.shape[-1] > best.cells)


def _trimmed(table: Table, last: int = 0) -> Table:
    """Without the variables that change nothing, but for the `last` few."""
    split = len(table.variables) - last
    variables, values = trimmed(table.variables[:split], table.values)
    return Table(variables + table.variables[split:], values, values.size)


def _looked_up(table: Table, known: Mapping[int, Array], count: int, shape: tuple[int, ...] = ()) -> Array:
    return np.broadcast_to(table.values[tuple(known[each] for each in table.variables)], (count, *shape))
