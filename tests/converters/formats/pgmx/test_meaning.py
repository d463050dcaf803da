"""Criteria and uncertain values, read and written."""

from dataclasses import replace
from fractions import Fraction

import pytest
from lxml import etree

import vbsx
from tests.converters.formats.diagrams import edited, read_noting, saved, write_noting
from tests.converters.formats.pgmx.test_pgmx import (
    FUN,
    GO,
    PICNIC,
    PRIOR,
    SKY,
    cells,
    gate,
    network,
    potential,
    read,
    scales,
    tree,
    variable,
)
from tests.converters.formats.test_damaged_files import assert_survives_mutations
from vbsx import Chance, Criterion, Decision, Distribution, InfluenceDiagram, InputError, Parameter, Utility
from vbsx.models.binding import with_parameters

JOY = '<Criterion name="joy"/>'
ROLES = '<CE_Criteria><CE_Criterion Criterion="joy" Value="Effectiveness"/></CE_Criteria></CostEffectiveness>'


def outing(money, joy, *potentials, more=(), scale=7):
    """Going has a fare of 2, and an expected Fun of 6.2 against 5. Mood is 1, 1 and 2 by the sky."""
    utilities = [variable("Fare", "utility"), *(variable(name, "utility", inner=JOY) for name in ("Fun", *more))]
    options = scales(money, joy).replace("</CostEffectiveness>", ROLES).replace('"7"', f'"{scale}"')
    return network([SKY, GO, *utilities], [], [PRIOR, FUN, potential("Table", "Fare Go", "0 2"), *potentials], options)


MOOD, FELT = potential("Table", "Mood Sky", "1 1 2"), potential("Product", "Felt Fun Mood")


def test_criteria_keep_their_units_roles_and_both_scales(tmp_path):
    diagram, notes = read(tmp_path, edited(outing(-1, 10), '"joy"/>', '"joy" unit="smiles"/>'))
    assert diagram.criteria == (
        Criterion("money", role="cost", scale=7, weight=-1),
        Criterion("joy", unit="smiles", role="effect", scale=7, weight=10),
    )
    assert (cells(diagram.utilities[0]), notes) == ([0, -2], [])
    assert vbsx.solve(diagram, wtp=2, exact=True).meu == 7 * (2 * Fraction("6.2") - 2)


def test_the_default_criterion_alone_is_none_but_still_scales(tmp_path):
    text = edited(PICNIC, '<Criterion name="money"/><Criterion name="joy"/>', '<Criterion name="---"/>')
    diagram, _ = read(tmp_path, edited(text, "</ProbNet>", "</ProbNet>" + scales(3, 1).replace("money", "---")))
    assert (diagram.criteria, diagram.utilities[0].table.recipe, vbsx.solve(diagram).meu) == ((), None, 18.6)


@pytest.mark.parametrize(("weight", "scale"), [(1, 1), (10, 1), (1, 3)])
def test_a_product_within_one_criterion_is_an_amount_of_it(tmp_path, weight, scale):
    # Felt is 11.2 on going and 7.5 on staying.
    diagram, _ = read(tmp_path, outing(-1, weight, MOOD, FELT, more=["Mood", "Felt"], scale=scale))
    assert vbsx.solve(diagram).meu == pytest.approx(weight**2 * 11.2 - 2)
    solution = vbsx.solve(diagram, wtp=5)
    assert solution.meu == pytest.approx(5 * scale**2 * 11.2 - scale * 2)
    assert solution.criteria == pytest.approx({"money": 2, "joy": 11.2})


@pytest.mark.parametrize(
    ("text", "meu"),
    [
        (outing(-1, 10, potential("Product", "Felt Fun Fare"), more=["Felt"]), 0),
        (outing(1, 1, potential("Product", "Felt Fun Fare"), more=["Felt"], scale=1), 12.4),
        (outing(-1, 10, MOOD, FELT, potential("Table", "Rest", "1"), more=["Mood", "Felt", "Rest"]), 1128),
        (
            outing(
                -1, 4, potential("Function", "Felt Fun", inner="<Function>min({Fun}, 18)</Function>"), more=["Felt"]
            ),
            18,
        ),
    ],
    ids=range(4),
)
def test_what_is_no_weighted_sum_solves_but_takes_no_other_objective(tmp_path, text, meu):
    diagram, _ = read(tmp_path, text)
    assert vbsx.solve(diagram).meu == pytest.approx(meu)
    with pytest.raises(InputError, match="Felt"):
        vbsx.solve(diagram, wtp=5)
    assert ["no weighted sum" in each for each in write_noting(diagram, tmp_path / "b.pgmx")] == [True]
    assert vbsx.solve(vbsx.read(tmp_path / "b.pgmx")).meu == pytest.approx(meu)


def uncertain(names, values, *stated):
    """Each of `stated` is `distribution:name:arguments`, or empty."""
    parts = (each.split(":") if each else ("", "", "") for each in stated)
    listed = "".join(f'<Value distribution="{kind}" name="{name}">{text}</Value>' for kind, name, text in parts)
    return potential("Table", names, values, f"<UncertainValues>{listed}</UncertainValues>")


def sky(*stated):
    return uncertain("Sky", "0.2 0.3 0.5", *stated)


DIRICHLET = sky("Dirichlet:r:2", "Dirichlet:c:3", "Dirichlet:s:5")


@pytest.mark.parametrize(
    ("prior", "values", "row"),
    [
        (sky("Beta:r :2 8", "Complement::3", "Complement::5"), {"r": 0.6}, [0.6, 0.15, 0.25]),
        (sky("Beta:r:2 8", "Exact::0.3", "Complement::1"), {"r": 0.6}, [0.6, 0.3, 0.1]),
        (sky("Beta:r:2 8", "Range:c:0.1 0.4", "Complement::1"), {"r": 0.6, "c": 0.1}, [0.6, 0.1, 0.3]),
        (sky("Beta::2 8", "", ""), {"Sky[rain]": 0.6}, [0.6, 0.15, 0.25]),
        (DIRICHLET, {"r": 0.6}, [0.6, 0.15, 0.25]),
        (DIRICHLET, {"r": 1}, [1, 0, 0]),
        (DIRICHLET, {"r": 0.6, "s": 0.3}, [0.6, 0.1, 0.3]),
        (DIRICHLET, {"r": 0.6, "c": 0.1, "s": 0.3}, [0.6, 0.1, 0.3]),
        (gate("OR / MAX", "Sky", DIRICHLET), {"r": 0.6}, [0.6, 0.15, 0.25]),
    ],
    ids=range(9),
)
def test_a_row_still_sums_to_one_when_a_parameter_is_set_here_and_in_a_copy(tmp_path, prior, values, row):
    diagram, notes = read(tmp_path, edited(PICNIC, PRIOR, prior))
    assert (notes, write_noting(diagram, tmp_path / "b.pgmx")) == ([], [])
    for each in (diagram, vbsx.read(tmp_path / "b.pgmx")):
        assert cells(each.chances[0]) == [0.2, 0.3, 0.5]
        assert cells(with_parameters(each, values).chances[0]) == row


@pytest.mark.parametrize("values", [{"r": 1.2}, {"r": 0.5, "c": 0.5, "s": 0.6}])
def test_values_that_leave_no_distribution_are_refused(tmp_path, values):
    with pytest.raises(InputError, match="Sky"):
        vbsx.solve(read(tmp_path, edited(PICNIC, PRIOR, DIRICHLET))[0], parameters=values)


WET = uncertain("Fun Sky", "0 4 10", "Triangular::-1 2 0", "Gamma-mv:dull:4 1", "Normal:dull:10 2")
FUN_TREE = tree("Fun Go Sky", "Go", ("no", uncertain("Fun", "5", "Exact:home:5")), ("yes", WET))


def test_uncertain_values_are_named_and_keep_their_distributions(tmp_path):
    diagram, _ = read(tmp_path, edited(PICNIC, FUN, FUN_TREE))
    assert set(diagram.parameters) == {
        Parameter("home", 5),
        Parameter("Fun[Go=yes,Sky=rain]", 0, distribution=Distribution("triangular", -1, 0, 2)),
        Parameter("dull", 4, distribution=Distribution("gamma", 16, 0.25)),
        Parameter("dull_2", 10, distribution=Distribution("normal", 10, 2)),
    }
    assert write_noting(diagram, tmp_path / "b.pgmx") == []
    assert set(vbsx.read(tmp_path / "b.pgmx").parameters) == set(diagram.parameters)
    assert etree.parse(tmp_path / "b.pgmx").findtext(".//Value[@distribution='Triangular']") == "-1 2 0"


def test_a_function_follows_its_parents_parameters(tmp_path):
    stated = potential("Function", "Worth Fun", inner="<Function>pow({Fun}, 2)</Function>")
    text = network([SKY, GO, variable("Fun", "utility"), variable("Worth", "utility")], [], [PRIOR, FUN_TREE, stated])
    assert vbsx.solve(read(tmp_path, text)[0], parameters={"home": 9}).meu == 81


@pytest.mark.parametrize("prior", [sky("Beta:r:2 8"), uncertain("Sky", "2 3 5", "Beta:r:2 8", "", "")])
def test_uncertain_values_that_do_not_fit_are_said_and_the_numbers_stay(tmp_path, prior):
    diagram, notes = read(tmp_path, edited(PICNIC, PRIOR, prior))
    assert (diagram.parameters, cells(diagram.chances[0]), "left out" in notes[0]) == ((), [0.2, 0.3, 0.5], True)


def test_mutations_of_uncertain_values_and_criteria(tmp_path):
    text = edited(edited(outing(-1, 10, MOOD, FELT, more=["Mood", "Felt"]), FUN, FUN_TREE), PRIOR, DIRICHLET)
    path = saved(tmp_path / "a.pgmx", text)
    assert_survives_mutations(path, path)


def test_a_parameter_is_written_only_if_the_file_can_follow_it_everywhere(tmp_path):
    p, q, plain, base, twice = (Parameter(name, 0.25) for name in ("p", "q", "plain", "base", "twice"))
    nodes = [
        Chance("A", ["x", "y", "z"], [], [p, (1 - p) / 3, 2 * (1 - p) / 3]),
        Chance("B", ["x", "y"], [], [q * q, 1 - q * q]),
        Utility("U", ["A", "B"], [plain, twice, 2 * twice, base, Parameter("derived", base + 1), 0]),
    ]
    diagram = InfluenceDiagram(nodes)
    lost, thinned = write_noting(diagram, tmp_path / "a.pgmx")
    copy = vbsx.read(tmp_path / "a.pgmx")
    assert {each.name for each in copy.parameters} == {"p", "plain", "derived"}
    assert all(repr(name) in lost for name in ("q", "base", "twice"))
    assert "'derived'" in thinned
    values = {"p": 0.7, "plain": 9, "derived": 4}
    assert vbsx.solve(copy, parameters=values).meu == pytest.approx(vbsx.solve(diagram, parameters=values).meu)


@pytest.mark.parametrize("objective", ["max", "min"])
def test_criteria_are_written_with_a_utility_for_each(tmp_path, objective):
    sign = 1 if objective == "max" else -1
    price = Criterion("price", role="cost", unit="EUR", scale=2, weight=-sign)
    harm = Criterion("harm", role="effect", direction="min", weight=-10 * sign)
    noise = Criterion("noise", weight=0)
    payoffs = [5 * harm + noise, 20 * price + harm]
    diagram = InfluenceDiagram([Decision("D", ["no", "yes"]), Utility("U", ["D"], payoffs)], objective=objective)
    assert len(write_noting(diagram, tmp_path / "a.pgmx")) == (objective == "min")
    copy, notes = read_noting(tmp_path / "a.pgmx")
    assert (set(copy.criteria), notes) == ({replace(c, weight=sign * c.weight) for c in diagram.criteria}, [])
    assert (vbsx.solve(copy).meu, vbsx.solve(copy, wtp=3).meu) == (-30, -15)
    root = etree.parse(tmp_path / "a.pgmx")
    assert root.xpath("//Variable[@name='U (price)']/Criterion/@name") == ["price"]
    # OpenMarkov's own analysis must shun the harm, and count the noise as no cost.
    written = {each.get("Criterion"): each.get("Value") for each in root.xpath("//CostEffectiveness/Scales/*")}
    assert written == {"price": "2", "harm": "-1", "noise": "0"}
