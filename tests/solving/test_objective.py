import json
from dataclasses import replace

import pytest

import vbsx
from vbsx import Criterion, Decision, InfluenceDiagram, InputError, Utility

COST, QALY = Criterion("Cost", role="cost", weight=-1), Criterion("QALY", role="effect", weight=10)


def choice(cost=COST, effect=QALY, **options):
    """Treating costs 30 and gives 5, and waiting costs 2 and gives 3."""
    utilities = [Utility("C", ["D"], cost.times([30, 2])), Utility("E", ["D"], effect.times([5, 3]))]
    return InfluenceDiagram([Decision("D", ["treat", "wait"]), *utilities], **options)


@pytest.mark.parametrize("convert", [vbsx.to_diagram, vbsx.to_system, vbsx.to_tree])
@pytest.mark.parametrize(
    ("options", "meu", "objective", "cost"),
    [
        ({}, 28, "max 10 x QALY - Cost", 2),
        ({"wtp": 20}, 70, "max 20 x QALY - Cost", 30),
        ({"wtp": 0}, -2, "max -Cost", 2),
        ({"criterion": "Cost"}, 2, "min Cost", 2),
        ({"criterion": "Cost", "objective": "max"}, 30, "max Cost", 30),
        ({"criterion": "QALY"}, 5, "max QALY", 30),
    ],
)
def test_objectives(convert, options, meu, objective, cost):
    comparison = vbsx.compare(convert(choice()), exact=True, **options)
    found = comparison.solution
    assert (comparison.agree, found.meu, found.objective) == (True, meu, objective)
    assert found.criteria == {"Cost": cost, "QALY": 5 if cost == 30 else 3}


def test_scales_count_in_the_net_benefit_and_not_in_the_totals():
    found = vbsx.solve(choice(replace(COST, scale=1000), replace(QALY, scale=2)), wtp=10_000)
    assert (found.meu, found.criteria) == (70_000, {"Cost": 30, "QALY": 5})


def test_totals_are_given_the_evidence(fixtures):
    found = vbsx.solve(vbsx.read(fixtures / "clinic.vbs.json"), evidence={"Disease": "yes", "Test": "no"}, exact=True)
    assert found.criteria == {"Cost": 2000, "QALY": 8}


@pytest.mark.parametrize(
    ("model", "options", "note"),
    [
        (choice(), {}, None),
        (choice(replace(COST, weight=1)), {}, "maximises cost plus effect"),
        (choice(replace(COST, weight=1)), {"wtp": 5}, None),
        (choice(effect=replace(QALY, weight=0)), {}, "willingness to pay is 0"),
        (choice(Criterion("Injuries"), Criterion("Deaths", weight=0)), {}, "'Injuries' alone is maximised"),
        (choice(Criterion("Injuries"), Criterion("Deaths", weight=0)), {"criterion": "Deaths"}, "no direction"),
        (choice(Criterion("Injuries"), Criterion("Total costs")), {"criterion": "Total costs"}, None),
    ],
)
def test_a_doubtful_objective_gets_a_note_and_no_warning(model, options, note):
    notes = vbsx.solve(model, strict=True, **options).notes
    assert [note in each for each in notes] == ([True] if note else [])


@pytest.mark.parametrize("cell", [COST * QALY, abs(COST), COST + 1, 4], ids=["product", "function", "sum", "plain"])
def test_a_total_that_is_no_weighted_sum_solves_only_as_it_is(cell):
    model = replace(choice(), nodes=[*choice().nodes, Utility("Odd", [], [cell])])
    found = vbsx.solve(model)
    assert (found.meu, found.criteria) == (28 + float(cell), {})
    for refused in ({"wtp": 1}, {"criterion": "Cost"}):
        with pytest.raises(InputError, match="the utility 'Odd' is a product"):
            vbsx.solve(model, **refused)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--set", "prevalance=0.1"], "did you mean 'prevalence'?"),
        (["--set", "prevalence=1.5"], "node 'P(Disease)': has -0.5 as a probability"),
        (["--set", "prevalence=high"], "the parameter 'prevalence': 'high' is not a finite number"),
        (["--set", "prevalence"], "NAME=NUMBER"),
        (["--criterion", "qaly"], "did you mean 'QALY'?"),
        (["--wtp", "-1"], "must not be negative"),
        (["--wtp", "1", "--criterion", "Cost"], "neither --criterion"),
    ],
)
def test_bad_options_are_named(run, fixtures, flags, message):
    done = run("solve", fixtures / "clinic.vbs.json", *flags)
    assert done.status == 2
    assert message in done.err


def test_check_lists_the_names_and_convert_keeps_what_is_set(run, fixtures, tmp_path):
    run("convert", fixtures / "clinic.vbs.json", tmp_path / "a.vbs.json", "--set", "drug=1000", "--strict")
    found = json.loads(run("check", tmp_path / "a.vbs.json", "--json").out)
    assert found["criteria"] == ["Cost", "QALY"]
    assert (found["parameters"]["drug"], found["parameters"]["treatment"]) == (1000, 1500)


def test_a_minimised_model_keeps_its_amounts_where_only_maxima_are_known(tmp_path):
    with pytest.warns(vbsx.VbsxWarning, match="can only maximise"):
        vbsx.write(choice(objective="min"), tmp_path / "a.pgmx")
    found = vbsx.solve(vbsx.read(tmp_path / "a.pgmx"))
    assert (found.meu, found.criteria) == (-20, {"Cost": 30, "QALY": 5})


def test_the_total_of_a_product_keeps_a_factor_of_zeros():
    utilities = [Utility("U", ["D"], Criterion("gain").times([2, 3])), Utility("V", ["D"], [0, 0])]
    found = vbsx.solve(vbsx.ValuationSystem([Decision("D", ["a", "b"])], [], utilities, combination="product"))
    assert (found.meu, found.criteria) == (0, {"gain": 0})
