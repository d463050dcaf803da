"""Seeded models over a probability `p`, an amount `x` and two units, each of which may be a name or a plain number."""

from fractions import Fraction

from vbsx import Branch, Chance, ChanceNode, Decision, DecisionNode, DecisionTree, InfluenceDiagram, Utility


def row(rng, p, width=2):
    first = rng.choice([p, 1 - p, p / 2, Fraction(rng.randint(0, 10), 10)])
    return [first, *[(1 - first) / (width - 1)] * (width - 1)]


def payoff(rng, x, one, two):
    return rng.choice([x, 2 * x + 1, rng.randint(0, 20), rng.randint(0, 20)]) * one + rng.randint(0, 20) * two


def random_diagram(rng, p, x, one, two):
    """Two decisions and three chance nodes, all binary."""
    nodes = []
    for name in ("A", "B", "D", "C", "E"):
        earlier = [node.name for node in nodes]
        parents = rng.sample(earlier, min(len(earlier), rng.randint(0, 2)))
        if name in "DE":
            nodes.append(Decision(name, ["y", "n"], {"D": ["B"][: len(parents)], "E": ["D", "C"]}[name]))
        else:
            nodes.append(Chance(name, ["y", "n"], parents, [row(rng, p) for _ in range(2 ** len(parents))]))
    for name, parents in (("U", ["D", rng.choice("ABC")]), ("V", ["E", rng.choice("AC")])):
        nodes.append(Utility(name, parents, [payoff(rng, x, one, two) for _ in range(4)]))
    return InfluenceDiagram(nodes)


def random_tree(rng, p, x, one, two):
    """Symmetric or ragged, and sometimes with a node wide enough to be split."""
    symmetric = rng.random() < 0.4

    def node(depth):
        if depth == 3 or (depth and not symmetric and rng.random() < 0.3):
            return None
        width = 2 if symmetric or depth else rng.choice([2, 11])
        deciding = depth == 1 if symmetric else rng.random() < 0.4
        branches = [
            Branch(f"b{at}", node(depth + 1), probability=None if deciding else chance, payoff=payoff(rng, x, one, two))
            for at, chance in enumerate(row(rng, p, width))
        ]
        return (DecisionNode if deciding else ChanceNode)(f"N{depth}", branches)

    return DecisionTree(node(0), payoff=payoff(rng, x, one, two))
