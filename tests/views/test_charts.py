import pytest
from lxml import etree

from tests.views.pictures import ODD_NAMES
from vbsx.views.charts import Axis, Bar, Line, Mark, Point, bar_chart, line_chart, stacked
from vbsx.views.charts.svg import WIDTH, width_of, wrapped


def parsed(chart):
    return etree.fromstring(chart.markup.encode())


def texts(chart):
    return [each.text for each in parsed(chart).iter("{*}text")]


def corners(path):
    return [tuple(map(float, each.split())) for each in path.get("d")[1:].split("L")]


@pytest.mark.parametrize("name", ODD_NAMES, ids=ascii)
def test_names_stay_text(name):
    lines = line_chart(
        name, Axis(name), Axis(name), [Line(name, [0, 1], [0, 1])], points=[Point(0, 1, name)], marks=[Mark(1, name)]
    )
    chart = stacked([lines, bar_chart(name, Axis(name), [Bar(name, [(1, 0)])], colours=[name], notes=[name])])
    assert texts(chart).count(ODD_NAMES[name]) == 11
    shapes = {"svg", "g", "rect", "line", "path", "circle", "text", "title"}
    assert {etree.QName(each).localname for each in parsed(chart).iter()} <= shapes


def test_a_line_passes_through_its_ticks():
    root = parsed(line_chart("", Axis(limits=(0, 8)), Axis(limits=(10, 60)), [Line("a", [2, 6], [20, 50], steps=True)]))
    at = {each.text: (float(each.get("x")), float(each.get("y")) - 4) for each in root.iter("{*}text") if each.text}
    expected = [(at["2"][0], at["20"][1]), (at["6"][0], at["20"][1]), (at["6"][0], at["50"][1])]
    assert corners(next(root.iter("{*}path"))) == [pytest.approx(each, abs=0.1) for each in expected]


def test_a_long_line_is_thinned_and_keeps_its_spike():
    ys = [float(n == 12345) for n in range(20_000)]
    drawn = corners(next(parsed(line_chart("", Axis(), Axis(), [Line("", range(20_000), ys)])).iter("{*}path")))
    assert len(drawn) < 3 * WIDTH
    assert len({y for _, y in drawn}) == 2


def test_bars_are_in_proportion_on_both_sides_of_the_base():
    chart = bar_chart("", Axis(), [Bar("a", [(7, 0), (16, 1)])], base=10)
    _, right, left = [(float(each.get("x", 0)), float(each.get("width"))) for each in parsed(chart).iter("{*}rect")]
    assert (right[1], right[0]) == pytest.approx((2 * left[1], sum(left)), abs=0.02)


@pytest.mark.parametrize("values", [[], [0], [5, 5], [-1.7e308, 1.7e308], [1e-320, 2e-320], [1e9, 1e9 + 0.01]])
def test_any_range_has_distinct_ticks(values):
    chart = bar_chart("t", Axis(), [Bar("", [(each, 0)]) for each in values], base=values[0] if values else 0)
    ticks = [each for each in texts(chart)[1:] if each]
    assert len(set(ticks)) == len(ticks) > 0
    assert "nan" not in chart.markup


def test_crowded_points_get_numbers_and_a_key():
    names = [f"strategy {n} " + "with a long name " * 4 for n in range(3)]
    found = texts(
        line_chart("", Axis(limits=(10, 90)), Axis(limits=(10, 90)), points=[Point(50, 50, n) for n in names])
    )
    assert [found.count(each) for each in "123"] == [2, 2, 2]
    assert all(name.strip() in found for name in names)


@pytest.mark.parametrize("most", [1, 3])
@pytest.mark.parametrize("words", ["Cost_of_" * 40 + "end", "W" * 5000 + "end", "糖尿病" * 50 + "end"], ids=len)
def test_long_labels_fit_and_keep_both_ends(words, most):
    lines = wrapped(words, 150, most)
    assert len(lines) == most
    assert max(map(width_of, lines)) <= 150
    assert lines[0].startswith(words[:3])
    assert lines[-1].endswith("end")
