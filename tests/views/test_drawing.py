import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest
from lxml import etree

import vbsx
from comparators.paper import diabetes, medical
from tests import oracle
from tests.random_trees import chain_tree, ragged_tree, random_tree
from tests.views.pictures import FIXTURES, ODD_NAMES, chain, needs_graphviz, odd_diagram, odd_tree
from vbsx import Branch, ChanceNode, DecisionNode, DecisionTree
from vbsx.views.drawing import KINDS, dot, fusion
from vbsx.views.drawing.figures import brief, percent


@pytest.fixture
def drawn(tmp_path):
    """A drawing as Graphviz itself reads it."""
    pygraphviz = pytest.importorskip("pygraphviz")

    def drawn(model, **options):
        vbsx.draw(model, tmp_path / "out.dot", **options)
        return pygraphviz.AGraph(filename=str(tmp_path / "out.dot"))

    return drawn


def words(item):
    return re.sub("<.*?>", "", re.sub("<br.*?>", "\n", item.attr["label"])).strip()


def shapes(graph):
    return {words(node): node.attr["shape"] for node in graph.nodes()}


def links(graph):
    """The arrows, and the undirected edges."""
    ends = [(edge.attr["dir"] == "none", *(words(graph.get_node(end)) for end in edge)) for edge in graph.edges()]
    return {(a, b) for plain, a, b in ends if not plain}, {frozenset([a, b]) for plain, a, b in ends if plain}


def notes(graph):
    return " ".join(re.sub("<.*?>", " ", graph.graph_attr["label"]).split())


def texts(path):
    return [each.text for each in etree.parse(path).iter("{*}text")]


def test_the_network_is_the_papers_figure_1(drawn):
    graph = drawn(diabetes())
    assert shapes(graph) == {
        **dict.fromkeys("BGD", "ellipse"),
        **dict.fromkeys("ρμν", "triangle"),
        "T": "box",
        "π": "diamond",
    }
    assert links(graph) == (
        {("B", "T"), ("G", "T"), ("T", "D")},
        set(map(frozenset, ["ρD", "μD", "μB", "νD", "νG", "πT", "πD"])),
    )


def test_a_diagram_has_its_arcs_with_those_into_decisions_dashed(drawn):
    graph = drawn(vbsx.to_diagram(diabetes()))
    assert links(graph) == (set(map(tuple, ["DB", "DG", "BT", "GT", "Tπ", "Dπ"])), set())
    assert {words(graph.get_node(edge[1])) for edge in graph.edges() if edge.attr["style"] == "dashed"} == {"T"}


def test_evidence_is_marked(drawn):
    assert "G\n= g" in shapes(drawn(diabetes(), evidence={"G": "g"}))


def test_a_limited_memory_network_has_only_the_drawn_arrows(drawn):
    graph = drawn(vbsx.read(FIXTURES / "launch.net"), kind="network", recall="limited")
    assert links(graph)[0] == {("Survey", "Advertise"), ("Advertise", "Produce")}


def test_arrows_to_many_unobserved_variables_are_left_out_with_a_note(drawn):
    assert len(links(drawn(chain(12), kind="network"))[0]) == 12
    graph = drawn(chain(13), kind="network")
    assert not links(graph)[0]
    assert "to 13 unobserved variables" in notes(graph)


def test_long_names_of_potentials_go_in_a_key(drawn):
    graph = drawn(vbsx.read(FIXTURES / "launch.net"), kind="network")
    assert re.search(r"ρ. = P\(Survey \| Demand\)", notes(graph))


def test_the_fusion_steps_are_the_papers_figure_3(drawn):
    graph = drawn(medical(), kind="fusion", textbook=True, sequence="D,P,T,S")
    panels = sorted(graph.subgraphs(), key=lambda panel: panel.name)
    assert [set(shapes(panel)) for panel in panels] == [
        set("DPSTρνμπ"),
        {"P", "S", "T", "μ", "τ₁"},
        {"S", "T", "τ₂"},
        {"S", "τ₃"},
        {"τ₄"},
    ]
    assert links(panels[1])[0] == {("S", "T"), ("T", "P")}
    assert "τ₁ = (ρ ⊗ ν ⊗ π)↓{T, P}" in panels[1].graph_attr["label"]


@pytest.mark.parametrize("seed", range(40))
def test_the_panels_account_for_every_operation(seed):
    diagram = oracle.random_diagram(seed)
    model = replace(vbsx.to_system(diagram), combination="product") if seed % 4 == 0 else diagram
    plan = vbsx.plan(model, textbook=seed % 3 == 0)
    start, *steps = fusion.panels(plan)[0]
    assert sum(int(step.lines[-1].split()[0]) for step in steps) == plan.operations.total
    assert len((steps[-1] if steps else start).graph.widths) == 1


def test_a_long_fusion_says_what_is_left_out(drawn):
    graph = drawn(chain(30), kind="fusion")
    assert len(graph.subgraphs()) == 12
    assert "first 12 of 31 steps" in notes(graph)
    assert "has 31 variables, so each panel leaves out" in notes(graph)


def test_the_tree_has_its_values_and_the_strategy_marked(drawn):
    graph = drawn(vbsx.read(FIXTURES / "oil.net"), kind="tree")
    assert words(graph.get_node("n0")).split("\n")[0] == "22.5"
    taken = [words(node) for node in graph.nodes() if any(edge.attr["penwidth"] == "3" for edge in graph.edges(node))]
    # Test, and then drill unless the pattern is diffuse.
    assert [text for text in taken if text.startswith(("yes", "no"))] == ["yes\npays -10", "no", "yes", "yes"]


def test_values_count_the_payoffs_on_the_way_and_follow_the_objective(drawn):
    luck = ChanceNode("C", [Branch("up", probability="1/4", payoff=8), Branch("down", probability="3/4")])
    tree = DecisionTree(DecisionNode("D", [Branch("go", luck, payoff=-1), Branch("stay", payoff=5)]), payoff=100)
    assert {"101\nD", "101\nC", "◀ 107", "◀ 99", "◀ 105"} <= set(shapes(drawn(tree, objective="min")))


@pytest.mark.parametrize(
    "tree",
    [
        *(random_tree(seed, depth=6) for seed in range(8)),
        ragged_tree(3000),
        chain_tree(1500),
        DecisionTree(DecisionNode("D", [Branch(f"act {n}", payoff=n % 700) for n in range(1000)])),
    ],
)
def test_folds_hold_every_leaf_that_is_not_drawn(drawn, tree):
    graph = drawn(tree, leaves=20)
    labels = [words(node) for node in graph.nodes()]
    folds = [int(found[1].replace(",", "")) for text in labels if (found := re.search("([0-9,]+) lea(f|ves)$", text))]
    leaves = sum(text.startswith("◀") for text in labels)
    assert leaves + sum(folds) == tree.leaf_count
    assert leaves + len(folds) <= 20


def test_the_act_taken_is_never_folded_away(drawn):
    tree = DecisionTree(DecisionNode("D", [Branch(f"act {n}", payoff=n % 700) for n in range(1000)]))
    assert "act 699" in shapes(drawn(tree))


@needs_graphviz
@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_are_drawn_as_text(tmp_path, name):
    path = tmp_path / "out.svg"
    for model, kind in [(odd_diagram(name), "diagram"), (odd_diagram(name), "fusion"), (odd_tree(name), "tree")]:
        vbsx.draw(model, path, kind=kind)
        assert ODD_NAMES[name] in texts(path)
        tags = {etree.QName(each).localname for each in etree.parse(path).iter(etree.Element)}
        assert tags <= {"svg", "g", "title", "text", "path", "polygon", "ellipse"}


@needs_graphviz
def test_no_character_breaks_a_drawing(tmp_path):
    names = [chr(code) for code in [*range(0x100), 0x2028, 0xDFFF, 0xFEFF, 0xFFFE, 0xFFFF, 0x1F600]]
    system = vbsx.ValuationSystem(
        [], [vbsx.Potential([], 1, name=name) for name in names], [vbsx.Utility(name, [], 0) for name in names]
    )
    vbsx.draw(system, tmp_path / "out.svg")
    found = Counter(texts(tmp_path / "out.svg"))
    assert [name for name in names if name.isprintable() and name != " " and found[name] != 2] == []


def test_long_names_are_broken_between_words_and_lose_only_their_middle():
    assert dot.broken("chooseFeature__testWithDetectors_answer") == ["chooseFeature__testWith", "Detectors_answer"]
    lines = dot.broken("start" + "x" * 5000 + "end")
    assert re.fullmatch("startx+…x+end", "".join(lines))
    assert len(lines) == 5


def test_short_numbers_do_not_mislead():
    assert [brief(each) for each in (7993714.069, 0.410958904, -0.0, 999999.7)] == [
        "7,993,714",
        "0.410959",
        "0",
        "1,000,000",
    ]
    assert [percent(each) for each in (0.25, 0.99999, 1)] == ["25%", "99.999%", "100%"]


@needs_graphviz
@pytest.mark.parametrize(
    ("name", "start"), [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.dot", b"digraph")]
)
def test_the_extension_names_the_format(run, tmp_path, name, start):
    assert run("draw", FIXTURES / "diabetes.net", tmp_path / name) == (0, "", "")
    assert (tmp_path / name).read_bytes().startswith(start)


@needs_graphviz
@pytest.mark.parametrize("kind", KINDS)
def test_a_tree_is_drawn_as_every_kind(run, tmp_path, kind):
    assert run("draw", FIXTURES / "trees/used-car.yaml", tmp_path / "a.svg", "--kind", kind).status == 0
    assert len(texts(tmp_path / "a.svg")) > 5


def test_without_the_extra_only_dot_is_written(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    (tmp_path / "a.svg").write_text("old")
    done = run("draw", FIXTURES / "diabetes.net", tmp_path / "a.svg")
    assert done.status == 2
    assert 'pip install ".[draw]"' in done.err
    assert (tmp_path / "a.svg").read_text() == "old"
    assert run("draw", FIXTURES / "diabetes.net", tmp_path / "a.dot").status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.gif"], "a.gif: the name must end in .svg, .png, .pdf or .dot"),
        (["nowhere/a.dot"], "a.dot: cannot be written: its folder does not exist"),
        (["a.dot", "--kind", "tree", "--evidence", "G=g"], "without evidence"),
        (["a.dot", "--evidence", "G=x"], "has no state 'x'"),
    ],
)
def test_refusals_name_the_cause(run, tmp_path, arguments, cause):
    done = run("draw", FIXTURES / "diabetes.net", tmp_path / arguments[0], *arguments[1:])
    assert done.status == 2
    assert cause in done.err
    assert not list(tmp_path.iterdir())


def test_huge_models_are_refused(tmp_path):
    with pytest.raises(vbsx.BudgetError, match="1,202 nodes and 1,201 edges"):
        vbsx.draw(chain(1200), tmp_path / "a.svg")
    with pytest.raises(vbsx.BudgetError, match="2,147,483,648 paths"):
        vbsx.draw(chain(30), tmp_path / "a.dot", kind="tree")


@needs_graphviz
def test_a_layout_is_stopped_at_the_time_limit(tmp_path):
    with pytest.raises(vbsx.BudgetError, match="did not lay the drawing out within"):
        vbsx.draw(chain(900), tmp_path / "a.svg", max_seconds=0.001)


def test_solving_loads_nothing_that_draws():
    script = "import sys; from vbsx.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, "solve", FIXTURES / "oil.net"], text=True).split()
    assert "vbsx.cli.solve" in loaded
    assert not {"pygraphviz", "jinja2", "vbsx.views.drawing.dot", "vbsx.analysis"}.intersection(loaded)
