"""The forms of an Elvira relation, each expanded to a table.

A relation lists its own node first, and its last variable runs fastest.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal

from converters.formats.common import factors
from converters.formats.common.drafts import Draft
from converters.formats.common.factors import Factor
from converters.formats.common.tokens import Token
from converters.formats.elvira.syntax import Function, Keyed, Split, Statement
from vbsx.models import InputError, Numbers
from vbsx.models.errors import listing
from vbsx.models.nodes import repeated
from vbsx.models.scalars import fraction
from vbsx.models.tables import cell_count

# Elvira lists states from the most severe to the least.
_GATES: dict[str, Literal["first", "last"]] = {
    **dict.fromkeys(("or", "causalmax", "generalizedmax"), "first"),
    **dict.fromkeys(("and", "min"), "last"),
}


class Relations:
    """Reads relations over a file's nodes. `named` has those that a function can take as arguments."""

    def __init__(self, nodes: Mapping[str, Draft], named: Mapping[str, Statement]) -> None:
        self.nodes, self.named = nodes, named
        self.sizes = {name: len(node.states) for name, node in nodes.items() if node.kind != "utility"}
        self._positions = {name: {state: at for at, state in enumerate(node.states)} for name, node in nodes.items()}

    def declared(self, names: Sequence[str]) -> list[Draft]:
        if unknown := [name for name in names if name not in self.nodes]:
            raise InputError(f"refers to {listing(unknown)}, which is not declared")
        if twice := repeated(names):
            raise InputError(f"lists {listing(twice)} twice")
        return [self.nodes[name] for name in names]

    def position(self, variable: str, state: Token, *, numbered: bool = False) -> int:
        """Of a state. With `numbered`, a bare integer is the position itself."""
        positions = self._positions[variable]
        is_number = numbered and state.kind == "word" and state.text.isascii() and state.text.isdigit()
        if is_number and len(state.text) < 10 and int(state.text) < len(positions):
            return int(state.text)
        if state.text not in positions:
            cause = f"{state.text[:40]!r} is not a state of {variable!r}, which has {listing(positions)}"
            raise InputError(cause, line=state.line)
        return positions[state.text]

    def table(self, relation: Statement, node: Draft) -> Factor:
        """The numbers of a chance or utility node, over the variables that they depend on."""
        self.declared(relation.names)
        scope, values = [name for name in relation.names if name in self.sizes], relation.values
        if isinstance(values, Function):
            return self._gate(values, relation, node)
        if isinstance(values, Split):
            return self._tree(values, set(scope))
        if isinstance(values, Keyed):
            values = self._in_order(values, scope)
        if not isinstance(values, str):
            raise InputError("a logical expression needs kind-of-relation = constraint")
        if "#" not in values:
            return factors.sized(scope, Numbers.parse(values), self.sizes)
        if node.kind != "chance":
            raise InputError("has a # among its utilities; that stands for the rest of a probability")
        factors.sized(scope, Numbers.parse(values.replace("#", "0")), self.sizes)
        return Factor(tuple(scope), _completed(values.split(), len(node.states)))

    def _in_order(self, table: Keyed, scope: Sequence[str]) -> str:
        count = cell_count(self.sizes[name] for name in scope)
        cells: dict[int, str] = {}
        for key, number in table.cells:
            line = key[0].line if key else None
            if len(key) != len(scope):
                raise InputError(f"a cell's key needs a state for each of {listing(scope)}", line=line)
            at = 0
            for name, state in zip(scope, key, strict=True):
                at = at * self.sizes[name] + self.position(name, state, numbered=True)
            if cells.setdefault(at, number) != number:
                raise InputError(f"the cell [{listing(state.text for state in key)}] has two values", line=line)
        if len(cells) < count:
            raise InputError(f"its table gives {len(cells):,} of {count:,} cells; Elvira would take the rest as -1")
        return " ".join(cells[at] for at in range(count))

    def _tree(self, tree: Split | Token, untested: set[str]) -> Factor:
        if isinstance(tree, Token):
            return factors.sized((), Numbers.parse(tree.text), {})
        name, line = tree.variable.text, tree.variable.line
        if name not in untested:
            raise InputError(f"its tree tests {name!r} twice, or the relation does not list it", line=line)
        cases = {self.position(name, state): below for state, below in tree.cases}
        if not len(cases) == len(tree.cases) == self.sizes[name]:
            raise InputError(f"its tree must have one case for each state of {name!r}", line=line)
        return factors.by_cases(name, [self._tree(cases[at], untested - {name}) for at in sorted(cases)], self.sizes)

    def _gate(self, function: Function, relation: Statement, node: Draft) -> Factor:
        if function.name.lower() not in _GATES or node.kind != "chance":
            raise InputError(f"the function {function.name} is not supported for a {node.kind} node")
        if relation.get("henrionvsdiez").lower() == "henrion":
            raise InputError(f"its {function.name} has Henrion's parameters, which are not supported; Diez's are")
        parts = [self.named[name] for name in function.arguments if name in self.named]
        wanted = sorted([[node.name], *([node.name, parent] for parent in relation.names[1:])])
        if sorted(part.names for part in parts) != wanted or any(isinstance(part.values, Function) for part in parts):
            raise InputError(f"its {function.name} needs a named table for each parent, and one for the leak")
        causes = []
        for part in parts:
            scope = tuple(reversed(part.names))
            with factors.blaming(node.name, part.line):
                causes.append(Factor(scope, factors.spread(self.table(part, node), scope, self.sizes)))
        return factors.noisy(node.name, causes, _GATES[function.name.lower()], self.nodes)


def _completed(words: Sequence[str], states: int) -> Numbers:
    """Each # becomes what the other probabilities for the same states of the parents leave."""
    cells = [Fraction(0) if word == "#" else fraction(word) for word in words]
    step = len(cells) // states
    for first in range(step):
        if words[first::step].count("#") > 1:
            raise InputError("has more than one # in a distribution")
        for at in range(first, len(cells), step):
            if words[at] == "#":
                cells[at] = max(1 - sum(cells[first::step], Fraction(0)), Fraction(0))
    return Numbers.of(cells)
