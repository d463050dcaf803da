"""Following the strategy graph of real files and of very long models. The arithmetic shares no code with vbsx."""

import math
import re
from collections import Counter

import numpy as np
import pytest

import vbsx
from tests.benchmarks.models import markov_chain
from tests.random_trees import chain_tree
from tests.test_corpus import SOLVABLE, name
from vbsx import Decide, Decision, Utility, ValuationSystem

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")


def summed(tables, kept=None):
    """The product of (names, array) tables, summed over all variables but one."""
    while sizes := {
        n: size for names, cells in tables for n, size in zip(names, cells.shape, strict=True) if n != kept
    }:
        frames = {each: set() for each in sizes}
        for names, _ in tables:
            for each in frames.keys() & names:
                frames[each].update(names)
        gone = min(sizes, key=lambda each: math.prod(sizes.get(n, 2) for n in frames[each]))
        axes = sorted(frames[gone], key=gone.__eq__)
        operands = [part for names, cells in tables if gone in names for part in (cells, list(map(axes.index, names)))]
        tables = [each for each in tables if gone not in each[0]]
        tables.append((axes[:-1], np.einsum(*operands, list(range(len(axes) - 1)))))
    return math.prod(cells for _, cells in tables)


def followed(diagram, graph, evidence):
    """The expected utility over the graph's paths. Asserts that a branch's states are those that can occur."""

    def table(node, names):
        return names, node.table.floats.reshape([len(diagram.variables[each].states) for each in names])

    def among(variable, states):
        return [variable], np.isin(diagram.variables[variable].states, states).astype(float)

    chances = [table(each, [*each.parents, each.name]) for each in diagram.chances]
    findings = [among(variable, [state]) for variable, state in evidence.items()]
    if findings:
        acts = [among(each.name, each.states[:1]) for each in diagram.decisions if each.name not in evidence]
        chances += [*findings, ([], 1 / summed([*chances, *findings, *acts]))]
    total, stack = 0, [(0 if graph.nodes else None, [])]
    while stack:
        number, path = stack.pop()
        if number is None:
            total += sum(summed([*chances, *path, table(each, list(each.parents))]) for each in diagram.utilities)
        elif isinstance(node := graph.nodes[number], Decide):
            stack.append((node.next, [*path, among(node.decision, [node.act])]))
        else:
            weights = zip(diagram.variables[node.variable].states, summed(chances + path, node.variable), strict=True)
            listed = [state for states, _ in node.branches for state in states]
            assert Counter(listed) == Counter(state for state, weight in weights if weight)
            stack += [(to, [*path, among(node.variable, states)]) for states, to in node.branches]
    return total


@pytest.mark.parametrize("row", [row for row in SOLVABLE if not row["file"].startswith(("trees", "bn"))], ids=name)
def test_following_the_graph_is_worth_the_meu(row, corpus, run):
    if "|refuse" in row["expect"] and run("check", corpus / row["file"]).status:
        pytest.skip("the file is refused")
    words = row["options"].split()
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    model = vbsx.read(corpus / row["file"])
    solution = vbsx.solve(model, **options)
    assert solution.strategy_graph.complete
    worth = followed(model, solution.strategy_graph, solution.case.evidence)
    assert worth == pytest.approx(solution.meu, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("pattern", ["unbbayes__car_buyer.net", "*fisherID*", "openmarkov__ID-mediastinet.pgmx"])
def test_a_real_strategy_fits_a_page(pattern, corpus, run):
    done = run("solve", next(corpus.glob(f"*/{pattern}")))
    assert 5 < done.out.count("\n") <= 60
    assert "more line" not in done.out


@pytest.mark.parametrize(("file", "words"), [("oil.net", "total at Drill("), ("trees/used-car.json", "onward value =")])
def test_a_trace_says_whether_a_value_is_onward_or_total(file, words, fixtures, run):
    assert words in run("solve", fixtures / file, "--method", "rollback", "--trace").out


def parity(count):
    """Decisions made together, each rewarded for being the parity of the two before it."""
    decisions = [Decision(f"D{n}", ["a", "b"]) for n in range(count)]
    terms = [Utility(f"U{n}", [f"D{n + k}" for k in range(3)], [1, 0, 0, 1, 0, 1, 1, 0]) for n in range(count - 2)]
    return ValuationSystem(decisions, [], terms, [])


@pytest.mark.parametrize(
    "make", [parity, lambda count: markov_chain(count, 2, 2), chain_tree], ids=["parity", "process", "tree"]
)
def test_a_report_on_more_stages_than_python_has_frames(make, tmp_path):
    comparison = vbsx.report(make(1200), tmp_path / "long.html")
    assert comparison.solution.strategy_graph.complete
    page = (tmp_path / "long.html").read_text(encoding="utf-8")
    sections = dict(re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.DOTALL))
    # These two take many solves, and get only a few seconds.
    assert {name for name, text in sections.items() if "Not worked out" in text} <= {"information", "sensitivity"}
    assert {"strategy", "acts", "risk"} <= sections.keys()


def test_a_trace_does_not_make_a_prior_look_conditional(run, fixtures):
    text = run("solve", fixtures / "umbrella.net", "--method", "rollback", "--trace").out
    assert "joint(Forecast, Weather) = P(Forecast | Weather) * P(Weather)\n" in text
