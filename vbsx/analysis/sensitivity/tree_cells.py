"""A tree's numbers by name: `probability[open > sun]`, `payoff[open > sun]`, and an event's `Weather[sun]`."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from converters.transforms.trees.labels import branch_labels
from vbsx.algebra.deadline import check_deadline
from vbsx.analysis.events import events_of
from vbsx.analysis.sensitivity.inputs import Payoff, Probability
from vbsx.models import Criterion, DecisionTree, Numbers
from vbsx.models.criteria import splitting
from vbsx.models.formulas import Formula
from vbsx.models.tree import LEAF

_Cell = Probability | Payoff


def all_cells(tree: DecisionTree) -> Iterator[_Cell]:
    """First the probabilities of events, each in all of its places. Then the branches', from the root down."""
    yield from _of_events(tree)
    paths, queue = {0: ""}, [0]
    for node in queue:
        check_deadline()
        path, chances = paths.pop(node), tree.probabilities[node]
        for at, (label, child) in enumerate(zip(branch_labels(tree, node), tree.children[node], strict=True)):
            if chances[1:]:
                yield Probability(f"probability[{path}{label}]", chances[at], [(node, at)], len(chances))
            for word, amount, weight in _amounts(tree, node, at):
                yield Payoff(f"{word}[{path}{label}]", amount, [(node, at)], [weight])
            if child != LEAF:
                paths[child] = f"{path}{label} > "
                queue.append(child)


def worth_varying(tree: DecisionTree) -> Iterator[_Cell]:
    """Zeros and certainties are the model's structure, and of two outcomes one will do."""
    covered: set[tuple[int, int]] = set()
    for cell in all_cells(tree):
        if isinstance(cell, Payoff):
            yield from [cell] if cell.value and cell.weights[0] else []
        elif 0 < cell.value < 1 and covered.isdisjoint(cell.places):
            covered.update(cell.places)
            for node, _ in cell.places:
                possible = [(node, at) for at, chance in enumerate(tree.probabilities[node]) if chance]
                covered.update(possible if len(possible) == 2 else ())
            yield cell


def _of_events(tree: DecisionTree) -> list[Probability]:
    """An event with no name goes by `probability` too, if that is clear."""
    found = []
    for event in events_of(tree, range(len(tree.nodes))):
        name = tree.nodes[next(iter(event.nodes))].name
        if event.distribution is None or any(len(each) < len(event.outcomes) for each in event.nodes.values()):
            continue
        for outcome, (label, chance) in enumerate(zip(event.outcomes, event.distribution, strict=True)):
            places = [(node, branches.index(outcome)) for node, branches in event.nodes.items()]
            cell = Probability(f"{name or 'probability'}[{label}]", chance, places, len(event.outcomes))
            if label and (name or places[1:]):
                found.append((cell, f"{event.name}[{label}]"))
    uses = Counter([*(cell.name for cell, _ in found), *(f"probability[{each}]" for each in branch_labels(tree, 0))])
    clear = [cell if uses[cell.name] == 1 else replace(cell, name=fuller) for cell, fuller in found]
    uses = Counter(cell.name for cell in clear)
    return [cell for cell in clear if uses[cell.name] == 1]


def _amounts(tree: DecisionTree, node: int, at: int) -> list[tuple[str, Fraction, Fraction]]:
    """With criteria, a payoff is an amount of each."""
    stated = tree.nodes[node].branches[at].stated_payoff
    criteria: tuple[Criterion, ...] = tree.criteria
    weighted = criteria[1:] or any(each.weight != 1 for each in criteria)
    if weighted and (amounts := splitting(criteria)(Numbers.of([stated]))):
        return [(each.name, amounts[each.name].fractions()[0], each.weight) for each in criteria]
    return [("payoff", stated.value if isinstance(stated, Formula) else stated, Fraction(1))]
