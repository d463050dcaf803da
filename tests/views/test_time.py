import json
from fractions import Fraction

import pytest

import vbsx
from converters.transforms.unrolling import Template, unroll
from vbsx.models import Chance, Decision, InfluenceDiagram, Utility
from vbsx.views.check import check_text
from vbsx.views.cohort import cohort_record, cohorts_of
from vbsx.views.folding import span
from vbsx.views.information import information_text
from vbsx.views.marginals import marginals_text


def cohort(horizon, states=("alive", "dead")):
    """Of the living, 0.9 live on untreated and 0.95 treated."""
    rest = [0] * (len(states) - 2)

    def health(at):
        if at.t == 0:
            return Chance("Health", states, [], [1, 0, *rest])
        rows = [[[p, 1 - p, *rest], *[[0, 1, *rest]] * (len(states) - 1)] for p in map(Fraction, ("0.9", "0.95"))]
        return Chance("Health", states, ["Treat", at.name("Health", 1)], rows)

    plate = {
        "Health": health,
        "Age": lambda at: Chance("Age", [str(60 + at.t)], [], [1]),
        "Life": lambda at: Utility("Life", [at.name("Health")], [1, 0, *rest]),
    }
    after = {"Heir": lambda at: Chance("Heir", states, [at.name("Health")], [[1, 0, *rest]] * len(states))}
    before = [Decision("Treat", ["no", "yes"])]
    return InfluenceDiagram(unroll(Template(horizon=horizon, plate=plate, before=before, after=after)))


def test_the_trace_is_a_table_of_cycles_by_state_and_json_has_every_cycle():
    model = cohort(110)
    found = vbsx.marginals(model)
    rows = [line.split() for line in marginals_text(found, model).split("\n")]
    assert (["cycle", "alive", "dead"] in rows, ["2", "0.902500", "0.097500"] in rows) == (True, True)
    assert (["110", "0.003545", "0.996455"] in rows, ["110", "170"] in rows, ["Heir", "alive", "1"] in rows) == (
        True,
    ) * 3
    assert len(rows) < 80
    trace = json.loads(json.dumps(cohort_record(cohorts_of(model, found))))["cohort"]["Health"]
    assert (trace["cycles"], trace["shares"]["alive"]) == (
        list(range(111)),
        pytest.approx([0.95**t for t in range(111)]),
    )


def test_a_model_with_no_time_has_no_trace(run, fixtures):
    assert set(json.loads(run("marginals", fixtures / "oil.net", "--json").out)) == {"marginals", "warnings"}


def test_information_names_a_repeated_node_once():
    assert "Health [1..12]" in information_text(vbsx.information(cohort(12)))


def test_check_names_a_repeated_node_once():
    shown = check_text(vbsx.check(cohort(110)))
    assert ("Health [0..110], Age [0..110], Heir" in shown, "unrolled to slice 110" in shown) == (True, True)


def test_a_long_strategy_is_folded_into_the_rules_that_slices_share(run, fixtures):
    # A service costs 7, so it pays only while at least two more slices earn 6 more.
    rules = run("solve", fixtures / "machine.xdsl", "--horizon", 110).out.partition("strategy:")[2]
    assert " ".join(rules.split()) == (
        "Service [0, 109..110]: no Service [1..108]: if State is sound -> no if State is worn -> yes"
    )
    checked = run("check", fixtures / "machine.xdsl", "--horizon", 110).out
    assert ("Service_110" in checked, len(checked.split("\n")) < 30) == (True, True)


def test_spans():
    assert [span(each) for each in ([3], [2, 0, 1], [0, 2, 3], range(0, 20, 2))] == [
        "3",
        "0..2",
        "0, 2..3",
        "0, 2, …, 18",
    ]


@pytest.mark.parametrize("kind", ["diagram", "network"])
def test_a_drawing_does_not_grow_with_the_horizon(tmp_path, kind):
    def drawn(horizon):
        vbsx.draw(cohort(horizon), tmp_path / "a.dot", kind=kind)
        return (tmp_path / "a.dot").read_text()

    long = drawn(110)
    assert long.replace("110", "20") == drawn(20)
    marks = ["slices 0 to 110", "t−1", "[1..110&#93;"] if kind == "diagram" else ["slices 3 to 110"]
    assert [mark for mark in marks if mark not in long] == []


def test_the_report_charts_the_trace_and_keeps_a_states_name_as_text(tmp_path):
    vbsx.report(cohort(30, ("<b>alive", "dead")), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    section = page.partition('<section id="cohort">')[2].partition("</section>")[0]
    assert (section.count("<svg"), "&lt;b&gt;alive" in section, "<b>alive" in page) == (1, True, False)
    assert "<th>Health [0..30]</th>" in page


def test_rollback_is_counted_beyond_the_range_of_floats():
    model = cohort(110, [f"s{k}" for k in range(2)] + [f"t{k}" for k in range(8)])
    assert 10**111 < vbsx.count(model, "rollback").total < 10**115
    assert 10**400 < vbsx.count(cohort(400, [f"s{k}" for k in range(10)]), "rollback").total < 10**405
