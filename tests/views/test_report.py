import shutil
import sys
from dataclasses import replace
from unittest.mock import Mock

import pytest
from lxml import html

import vbsx
from comparators import methods
from tests import oracle
from tests.random_trees import ragged_tree, random_tree
from tests.views.pictures import FIXTURES, ODD_NAMES, chain, needs_graphviz, odd_diagram, odd_tree
from vbsx import Chance, Decision, InfluenceDiagram, Utility
from vbsx.analysis import convolution

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CLASHES = """() => {
    const faults = [], boxes = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    const width = document.documentElement.clientWidth;
    if (document.documentElement.scrollWidth > width) faults.push("the page scrolls sideways");
    while (walker.nextNode()) {
        const text = walker.currentNode.data.trim(), parent = walker.currentNode.parentElement;
        if (!text || !parent.checkVisibility()) continue;
        const range = new Range(), frame = parent.closest("svg, figure, .choice, .cards a");
        range.selectNodeContents(walker.currentNode);
        for (const box of range.getClientRects()) {
            const outer = frame?.getBoundingClientRect() ?? box;
            if (box.left < outer.left - 1 || box.right > outer.right + 1 || box.bottom > outer.bottom + 1)
                faults.push(`cut off: ${text}`);
            // A line's box is taller than its letters.
            const top = box.top + box.height / 4, bottom = box.bottom - box.height / 4;
            boxes.push({text, left: box.left + 1, right: box.right - 1, top, bottom});
        }
    }
    boxes.forEach((a, index) => boxes.slice(0, index).forEach(b => {
        if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom)
            faults.push(`overlap: ${a.text} and ${b.text}`);
    }));
    return faults;
}"""


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs playwright")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def opened(browser, tmp_path):
    """A model's report in the browser. It must ask for nothing else, and raise no dialog or complaint."""
    page, events = browser.new_page(offline=True, viewport={"width": 1240, "height": 900}), []
    page.on("request", lambda request: request.is_navigation_request() or events.append(request.url))
    page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda message: events.append(message.text))

    def opened(model, **options):
        vbsx.report(model, tmp_path / "report.html", **options)
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield opened
    page.close()
    assert events == []


@pytest.fixture
def sections(tmp_path, monkeypatch):
    """The text of a model's report, by section. It is made without drawings, which is far quicker."""
    monkeypatch.setitem(sys.modules, "pygraphviz", None)

    def sections(model, **options):
        vbsx.report(model, tmp_path / "report.html", **options)
        return read(tmp_path / "report.html")

    return sections


def read(path):
    parts = html.parse(path).xpath("//header | //section")
    return {part.get("id", "header"): " ".join(" ".join(part.itertext()).split()) for part in parts}


def fixture(name):
    return vbsx.read(FIXTURES / name)


@needs_graphviz
def test_the_diabetes_report_in_a_browser(opened):
    page = opened(fixture("diabetes.net"))
    assert page.inner_text("#meu b") == "9.855"
    assert page.inner_text("#agreement b") == "agree"
    assert page.locator("#strategy li").all_inner_texts() == [
        "if Glucose in urine is g -> Treat: t",
        "if Glucose in urine is ~g -> Treat: ~t",
    ]
    assert [row.split() for row in page.locator("#methods tbody tr").all_inner_texts()] == [
        ["fusion", "9.855", "11", "28", "0", "4", "43"],
        ["arc-reversal", "9.855", "17", "34", "12", "4", "67"],
        ["rollback", "9.855", "17", "38", "12", "4", "71"],
    ]
    bars = [sum(part.bounding_box()["width"] for part in bar.locator("i").all()) for bar in page.locator(".bar").all()]
    assert [71 * bar / bars[2] for bar in bars] == pytest.approx([43, 67, 71], abs=0.1)
    assert page.locator(".chosen th").all_inner_texts() == ["t", "~t", "t", "~t"]
    assert page.inner_text("#risk .narrow tbody").split() == ["0", "0.01", "5", "0.009", "10", "0.981"]
    assert page.locator("#risk-by-act tbody th").all_inner_texts() == ["optimal strategy", "Treat: t", "Treat: ~t"]
    assert page.locator("#risk svg").count() == 2
    assert (page.locator("#model svg").count(), page.locator("#fusion svg").count()) == (3, 5)


@needs_graphviz
@pytest.mark.parametrize("model", [fixture("diabetes.net"), fixture("oil.net"), ragged_tree(110), chain(72)], ids=repr)
def test_no_text_overlaps_or_is_cut_off(opened, model):
    page = opened(model)
    assert page.evaluate(CLASHES) == []
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate(CLASHES) == []


def test_overlapping_text_would_be_noticed(opened):
    page = opened(fixture("umbrella.net"))
    page.evaluate("document.querySelector('h1').style.position = 'absolute'")
    page.evaluate("document.querySelector('.lead').style.paddingTop = '8px'")
    assert any(fault.startswith("overlap") for fault in page.evaluate(CLASHES))


@needs_graphviz
def test_a_wide_drawing_can_be_shown_at_full_size(opened):
    names = [f"a rather long name {n}" for n in range(12)]
    nodes = [
        Chance(f"{name}.{level}", ["s"], [f"{name}.{level - 1}"][:level], [1]) for name in names for level in range(9)
    ]
    page = opened(InfluenceDiagram([*nodes, Utility("U", [], 1)]))
    fitted = page.locator("#model svg").bounding_box()["width"]
    page.check("#model input")
    assert fitted < 1240 < page.locator("#model svg").bounding_box()["width"]


@needs_graphviz
@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_stay_text(opened, name):
    shown = ODD_NAMES[name]
    page = opened(odd_diagram(name), warnings=[name], title=name)
    assert page.title() == page.inner_text("h1") == shown
    assert shown in page.locator("#model svg text").all_text_contents()
    for section in ("strategy", "acts", "fusion", "warnings"):
        assert shown in page.inner_text(f"#{section}")
    assert page.locator("script").count() == 0


def test_odd_names_in_a_tree_and_in_evidence(sections):
    for name, shown in ODD_NAMES.items():
        assert f"{shown}: go" in sections(odd_tree(name))["strategy"]
        assert f"given {shown} = {shown}" in sections(odd_diagram(name), evidence={name: name})["header"]


def test_without_the_extra_the_page_says_why_it_has_no_drawings(sections):
    found = sections(fixture("oil.net"))
    assert 'pip install ".[draw]"' in found["model"]
    assert "MEU 22.5" in found["header"]
    assert "1. delete" in found["fusion"]


def test_warnings_from_reading_and_solving_and_notes_are_all_listed(run, tmp_path):
    source = (
        FIXTURES / "launch.net"
    ).read_text() + 'decision Idle { states = ("a" "b"); }\nnode Bare { states = ("a" "b"); }'
    (tmp_path / "model.net").write_text(source)
    done = run("report", tmp_path / "model.net", tmp_path / "out.html")
    listed = read(tmp_path / "out.html")["warnings"]
    assert (done.status, done.out) == (0, "")
    assert "has no table" in done.err and "no directed path" in done.err
    assert all(line.removeprefix("warning: ") in listed for line in done.err.splitlines())
    assert "Note: under perfect recall" in listed


def test_a_local_optimum_is_never_called_optimal(sections, monkeypatch):
    monkeypatch.setattr("vbsx.solving.limited.optimum.steps_of", Mock(side_effect=MemoryError))
    found = sections(fixture("launch.net"), recall="limited")
    assert "local optimum" in found["header"] and "66.2" in found["header"]
    assert "every other decision keeps to the strategy found" in found["acts"]
    assert not any("optimal strategy" in text for text in found.values())


def test_minimising_and_exact_arithmetic(sections):
    found = sections(fixture("diabetes.net"), objective="min", exact=True)
    assert "Minimum expected value 4.645 = 929/200" in found["header"]
    assert "t 9.79452 +9.384 ~t 0.410959 chosen" in found["acts"]


def test_a_sampled_profile_is_labelled(sections, monkeypatch):
    monkeypatch.setattr(convolution, "MOST_ROWS", 0)
    risk = sections(fixture("oil.net"))["risk"]
    assert "(estimated)" in risk and "100,000 sampled histories" in risk and "the true mean is 22.5" in risk


def test_a_disagreement_is_shown_and_sets_the_exit_status(run, tmp_path, monkeypatch):
    honest = methods.COMPARATORS["rollback"]
    monkeypatch.setitem(
        methods.COMPARATORS, "rollback", lambda problem, *rest: honest(replace(problem, minimise=True), *rest)
    )
    assert run("report", FIXTURES / "diabetes.net", tmp_path / "out.html").status == 1
    found = read(tmp_path / "out.html")
    assert "DISAGREE" in found["header"] and "rollback finds 4.64" in found["methods"]


def test_a_model_over_budget_still_gets_its_counts(run, tmp_path):
    assert run("report", FIXTURES / "diabetes.net", tmp_path / "out.html", "--max-memory", "10B").status == 3
    found = read(tmp_path / "out.html")
    assert "fusion skipped 11 28 0 4 43" in found["methods"]
    assert "risk" not in found


def test_sensitivity_and_information(sections):
    """At a prior of 27/59 for a dry well, the test is worth just its cost."""
    found = sections(fixture("oil.net"))
    assert "Oil[dry] below 0.457627 -> Make a seismic test: no instead of yes" in found["sensitivity"]
    assert "Amount of oil, before Drill 32.5" in found["information"]
    averse = sections(fixture("oil.net"), risk_tolerance=100)
    assert all("--risk-tolerance does not apply" in averse[name] for name in ("sensitivity", "information"))


def test_a_section_that_is_over_its_time_gives_way(sections, monkeypatch):
    monkeypatch.setattr("vbsx.analysis.sensitivity.time", iter(range(0, 10**6, 100)).__next__)
    found = sections(fixture("oil.net"))
    assert "Not worked out: no input was swept" in found["sensitivity"]
    assert "32.5" in found["information"]


def test_the_input_is_not_written_over(run, tmp_path):
    model = shutil.copy(FIXTURES / "oil.net", tmp_path)
    done = run("report", model, model)
    assert (done.status, "must end in .html or .htm" in done.err) == (2, True)
    assert vbsx.solve(vbsx.read(model)).meu == pytest.approx(22.5)


@pytest.mark.parametrize("seed", range(25))
def test_any_model_has_a_profile_whose_mean_is_its_meu(sections, seed):
    limited = oracle.random_diagram(seed, decisions=3, recall="limited")
    for model in (oracle.random_diagram(seed), limited, random_tree(seed)):
        mean = sections(model, exact=seed % 2 == 0)["risk"].split(" standard deviation")[0].split()[-1]
        assert float(mean) == pytest.approx(vbsx.solve(model).meu, rel=1e-5, abs=1e-9)


@pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("payoffs", [None, [0, 0], [1e-310, 3e-310], [1e15, 1e15 + 4096], [-1.7e308, 1.7e308]])
def test_extreme_utilities(sections, payoffs, exact):
    nodes = [Chance("X", ["a", "b"], [], [0.5, 0.5]), Decision("D", ["x", "y"], ["X"])]
    found = sections(InfluenceDiagram(nodes + ([Utility("U", ["X"], payoffs)] if payoffs else [])), exact=exact)
    assert "agree" in found["header"]
    assert not {"nan", "inf"}.intersection(" ".join(found.values()).split())
