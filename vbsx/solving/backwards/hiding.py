"""Averaging out of a utility term what a decision cannot see.

No decision up to this one sees a hidden variable, so its distribution given all the other earlier variables is the
same under every strategy. A term may therefore be replaced by its expectation under that distribution: no strategy's
expected utility changes, and the act can no longer be fitted to the variable.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from vbsx.algebra import Algebra, Table
from vbsx.algebra.pool import Pool, product
from vbsx.models import InputError
from vbsx.solving.backwards.network import Network

_REACH = 200
"""The most hidden variables that are looked at for one term, so that a long chain takes linear time."""


def hidden_near(network: Network, scope: Iterable[int], decision: int | None) -> tuple[list[int], list[Table]]:
    """The variables that nobody has seen by a decision and that potentials link to the scope, with those potentials.

    With no decision, they are the variables that the evidence bears on.
    """
    end = network.given if decision is None else network.position[decision]
    known = set(scope)
    queue, hidden, potentials = list(scope), list[int](), dict[Table, None]()
    for variable in queue:
        if len(hidden) < _REACH and (decision is None or network.first_seen[variable] > end):
            hidden.append(variable)
            for table in (table for head, table in network.bearing[variable] if head < end):
                potentials[table] = None
                queue += [each for each in table.variables if each not in known]
                known.update(table.variables)
    return hidden, list(potentials)


def posteriors(potentials: Iterable[Table], order: Sequence[int], algebra: Algebra) -> Iterator[tuple[int, Table]]:
    """Each variable with its distribution given all the others, but for those earlier in `order`."""
    pool = Pool(algebra, potentials)
    for variable in order:
        joint = product(pool.take(variable), algebra)
        marginal = algebra.sum(joint, [variable])
        if not (largest := np.max(marginal.values)):
            raise InputError("the evidence is impossible: its probability is 0")
        yield variable, algebra.divide(joint, marginal)
        # Only proportions matter, and these do not drift towards underflow.
        pool.put(algebra.divide(marginal, Table((), np.asarray(largest), 1)))
