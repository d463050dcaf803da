import sys
import warnings

import pytest
from lxml import etree, html

import vbsx
from tests.random_trees import chain_tree
from tests.views.pictures import FIXTURES, ODD_NAMES, chain, needs_graphviz, odd_diagram
from vbsx.models.display import Displayable

OIL = vbsx.read(FIXTURES / "oil.net")
TREE = vbsx.to_tree(OIL)
DRAWN = [OIL, vbsx.to_system(OIL), TREE, vbsx.plan(OIL), vbsx.solve(TREE).strategy, vbsx.solve(OIL).strategy_graph]
WRITTEN = [
    (vbsx.solve(OIL), "MEU: 22.5"),
    (vbsx.solve(OIL).strategy, "Drill"),
    (vbsx.compare(OIL), "The methods agree"),
    (vbsx.Comparison(file="a.net", error="a.net: no such file"), "no such file"),
    (vbsx.bounds(OIL), "Upper bound: 22.5"),
    (vbsx.check(OIL), "Well-defined: yes"),
    (vbsx.paper(), "1971/200"),
]
CHARTED = [
    (vbsx.information(OIL), "Amount of oil"),
    (vbsx.sensitivity(OIL), "Oil[dry]"),
    (vbsx.sensitivity(OIL, ["Oil[dry]=0:1"]), "0.457627"),
    (vbsx.sensitivity(OIL, ["Oil[dry]", "Cost[Test=yes]"], two_way=True), "The best first act"),
    (vbsx.risk(OIL), "optimal strategy"),
    (vbsx.frontier(vbsx.read(FIXTURES / "clinic.vbs.json")), "QALY"),
]


def shown(bundle):
    return html.fromstring(bundle["text/html"]).text_content()


def test_every_displayable_class_is_tested():
    assert {type(each) for each in DRAWN} | {type(each) for each, _ in WRITTEN + CHARTED} == set(
        Displayable.__subclasses__()
    )


@needs_graphviz
@pytest.mark.parametrize("thing", DRAWN, ids=lambda thing: type(thing).__name__)
def test_models_and_plans_are_drawn(thing):
    bundle = thing._repr_mimebundle_(include=None, exclude=None)
    assert set(bundle) == {"text/plain", "image/svg+xml"}
    assert "Drill" in "".join(etree.fromstring(bundle["image/svg+xml"].encode()).itertext())


@pytest.mark.parametrize(("thing", "expected"), WRITTEN, ids=[expected for _, expected in WRITTEN])
def test_results_are_written(thing, expected):
    bundle = thing._repr_mimebundle_()
    assert expected in bundle["text/plain"]
    assert expected in shown(bundle)


@pytest.mark.parametrize(("thing", "expected"), CHARTED, ids=[expected for _, expected in CHARTED])
def test_analyses_have_a_chart_and_their_text(thing, expected):
    bundle = thing._repr_mimebundle_()
    assert expected in "".join(etree.fromstring(bundle["image/svg+xml"].encode()).itertext())
    assert bundle["text/plain"] in shown(bundle)


@pytest.mark.parametrize("thing", DRAWN, ids=lambda thing: type(thing).__name__)
def test_without_the_extra_there_is_text_that_says_so(thing, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    bundle = thing._repr_mimebundle_()
    assert bundle["text/plain"] in shown(bundle)
    assert 'pip install ".[draw]"' in shown(bundle)


def test_a_huge_model_is_described():
    text = shown(chain(1500)._repr_mimebundle_())
    assert "1,500 chance variables" in text and "Not drawn" in text


def test_a_long_trace_keeps_its_answer():
    text = vbsx.solve(chain_tree(200), "rollback", trace=True)._repr_mimebundle_()["text/plain"]
    assert len(text.split("\n")) == 201
    assert "MEU: " in text


def test_looking_at_a_model_raises_no_warning():
    unordered = vbsx.InfluenceDiagram([vbsx.Decision("A", ["x", "y"]), vbsx.Decision("B", ["x", "y"])])
    with warnings.catch_warnings(action="error"):
        assert "2 decisions" in unordered._repr_mimebundle_()["text/plain"]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_stay_text(name):
    for result in (vbsx.solve(odd_diagram(name)), vbsx.compare(odd_diagram(name))):
        bundle = result._repr_mimebundle_()
        assert ODD_NAMES[name] in shown(bundle)
        assert not html.fromstring(bundle["text/html"]).xpath("//script")
