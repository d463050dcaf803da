import csv
import io
import json
import shutil
import signal
import subprocess
import sys
import time

import pytest

import vbsx
from comparators import methods
from tests.benchmarks.models import grid
from vbsx.algebra.outcome import Outcome

NAMES = ["<script>alert(1)</script>", 'a"b\\', "[bold]x", "=1+1"]


def test_solve_json_keeps_its_contract(run, fixtures):
    found = json.loads(run("solve", fixtures / "diabetes.net", "--json", "--exact").out)
    assert found == {
        "meu": 9.855,
        "meu_exact": "1971/200",
        "method": "fusion",
        "objective": "max U",
        "criteria": {},
        "notes": [],
        "operations": {"add": 11, "multiply": 28, "divide": 0, "compare": 4, "total": 43},
        "local_optimum": False,
        "strategy": {
            "nodes": [
                {"observe": "G", "branches": [{"states": ["g"], "next": 1}, {"states": ["~g"], "next": 2}]},
                {"decide": "T", "act": "t", "ties": [], "next": None},
                {"decide": "T", "act": "~t", "ties": [], "next": None},
            ]
        },
        "policies": {
            "T": {
                "acts": ["t", "~t"],
                "given": {"G": ["g", "~g"]},
                "choices": [0, 1],
                "rules": [{"when": {"G": ["g"]}, "act": "t"}, {"when": {"G": ["~g"]}, "act": "~t"}],
            }
        },
        "warnings": [],
    }
    assert "policies" not in json.loads(run("solve", fixtures / "diabetes.net", "--json", "--no-policies").out)


@pytest.mark.parametrize("method", methods.METHODS)
def test_a_printed_policy_shows_only_what_the_choice_depends_on(method, run, fixtures):
    out = run("solve", fixtures / "diabetes.net", "--method", method).out
    assert out.endswith(":\n  if Glucose in urine is g -> Treat: t\n  if Glucose in urine is ~g -> Treat: ~t\n")


def test_a_trees_strategy_comes_in_its_branch_names(run, fixtures):
    policies = json.loads(run("solve", fixtures / "trees/diabetes.yaml", "--json").out)["policies"]
    assert [(policy["path"], policy["act"]) for policy in policies.values()] == [
        (["b", "g"], "t"),
        (["b", "~g"], "~t"),
        (["~b", "g"], "t"),
        (["~b", "~g"], "~t"),
    ]


def wrong_value(problem, algebra, options):
    return Outcome(algebra.constant(9), methods.arc_reversal(problem, algebra, options).solutions)


def wrong_strategy(problem, algebra, options):
    return Outcome(methods.arc_reversal(problem, algebra, options).value, {})


@pytest.mark.parametrize(("method", "fault"), [(wrong_value, "rollback finds 9"), (wrong_strategy, "is worth 5.5")])
def test_a_planted_wrong_method_makes_compare_exit_1(method, fault, run, fixtures, monkeypatch):
    monkeypatch.setitem(methods.COMPARATORS, "rollback", method)
    done = run("compare", fixtures / "diabetes.net")
    assert done.status == 1
    assert "DISAGREE" in done.out
    assert fault in done.out
    assert json.loads(run("compare", fixtures / "diabetes.net", "--json").out)["agree"] is False


def test_over_budget_is_3_for_solve_a_skip_for_compare_and_nothing_to_count(run, tmp_path):
    vbsx.write(grid(7, 7), path := tmp_path / "grid.net")
    done = run("solve", path, "--method", "rollback")
    assert (done.status, done.out) == (3, "")
    assert "of memory" in done.err
    found = json.loads(run("compare", path, "--json").out)
    assert found["agree"] is True
    assert set(found["results"]["rollback"]) == {"skipped"}
    assert json.loads(run("count", path, "--json").out)["results"]["rollback"]["operations"]["total"] > 2**50
    assert run("compare", path, "--max-memory", "100B").status == 3


@pytest.mark.parametrize(
    "arguments",
    [
        "solve missing.net",
        "solve",
        "solve . ",
        "solve {} --method x",
        "solve {} --max-memory x",
        "compare {} --with x",
        "x",
    ],
)
def test_bad_input_is_2(arguments, run, fixtures):
    done = run(*(each.format(fixtures / "oil.net") for each in arguments.split()))
    assert (done.status, done.out) == (2, "")
    assert done.err


def test_other_libraries_join_as_rows(run, fixtures):
    for file in ("oil.net", "trees/used-car.json"):
        found = json.loads(run("compare", fixtures / file, "--with", "pgmpy,pyagrum", "--json").out)
        assert found["agree"] is True
        assert found["results"]["pgmpy"]["meu"] == pytest.approx(found["results"]["pyagrum"]["meu"])


def test_convert_applies_the_reading_options(run, fixtures, tmp_path):
    assert run("convert", fixtures / "launch.net", tmp_path / "a.pgmx", "--recall", "limited").status == 0
    assert vbsx.read(tmp_path / "a.pgmx").recall == "limited"
    assert run("convert", fixtures / "oil.net", tmp_path / "b", "--to", "yaml").status == 0
    assert vbsx.solve(vbsx.read(tmp_path / "b")).meu == pytest.approx(22.5)


@pytest.mark.parametrize(("command", "name"), [("convert", "out.uai"), ("draw", "out.svg"), ("report", "out.html")])
def test_a_strict_refusal_leaves_the_output_as_it_was(command, name, run, tmp_path):
    """Reading is clean; the warning of unordered decisions comes later, on the way to the output."""
    source, out = tmp_path / "in.xml", tmp_path / name
    variables = (f"<VARIABLE TYPE='decision'><NAME>{each}</NAME><OUTCOME>a</OUTCOME></VARIABLE>" for each in "AB")
    source.write_text(f"<BIF VERSION='0.3'><NETWORK>{''.join(variables)}</NETWORK></BIF>")
    out.write_text("old")
    assert run(command, source, out, "--strict", *(["--kind", "network"] if command == "draw" else [])).status == 2
    assert out.read_text() == "old"


def test_names_stay_text_in_the_terminal(run, tmp_path):
    nodes = [vbsx.Chance(NAMES[2], [*NAMES, "\x1b[2J"], table=[0.2] * 5), vbsx.Decision(NAMES[0], NAMES, [NAMES[2]])]
    nodes.append(vbsx.Utility("U", [NAMES[2], NAMES[0]], [int(i % 5 == 0) for i in range(20)]))
    vbsx.write(vbsx.InfluenceDiagram(nodes), path := tmp_path / "names.vbs.json")
    for command in (["solve", "--trace"], ["compare"], ["marginals"]):
        out = run(*command, path).out
        assert all(name in out for name in NAMES)
        assert "\x1b" not in out
        assert "\\x1b[2J" in out


@pytest.fixture
def folder(tmp_path, fixtures, monkeypatch):
    """A good file, a bad one, one over the budget, and a tree."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(fixtures / "oil.net", "=1+1.net")
    shutil.copy(fixtures / "trees/diabetes.yaml", "tree.YAML")
    (tmp_path / "bad.net").write_text("net { node")
    (tmp_path / "notes.txt").write_text("not a model")
    vbsx.write(grid(12, 12), "huge.net")
    return tmp_path


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_or_huge_file_does_not_stop_a_batch(jobs, run, folder):
    done = run("compare", ".", "--jobs", jobs, "--json", "--csv", "out.csv", "--max-memory", "40KB")
    assert done.status == 2
    lines = [json.loads(line) for line in done.out.splitlines()]
    assert [(line["file"], line.get("agree", "error")) for line in lines] == [
        ("=1+1.net", True),
        ("bad.net", "error"),
        ("huge.net", None),
        ("tree.YAML", True),
    ]
    rows = list(csv.DictReader(io.StringIO((folder / "out.csv").read_text())))
    assert (rows[0]["file"], rows[0]["method"], float(rows[0]["meu"])) == ("'=1+1.net", "fusion", pytest.approx(22.5))


def test_a_batch_ends_with_a_summary_or_is_csv(run, folder):
    assert run("compare", ".", "--max-memory", "20KB").out.endswith("4 files: 2 agree, 1 error, 1 skipped\n")
    assert run("compare", "--csv", "=1+1.net").out.startswith("file,status,method,meu,add,")


def test_a_batch_runs_unchanged_on_a_dask_cluster(folder):
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        found = list(vbsx.compare_files(folder, client.get_executor(), max_memory="20KB"))
    assert [comparison.agree for comparison in found] == [True, None, None, True]
    assert "line 1" in found[1].error
    assert found[3].results["fusion"].meu == pytest.approx(9.855)


def test_solve_imports_nothing_heavy(fixtures):
    code = (
        f"import sys; from vbsx.cli import main; main(['solve', {str(fixtures / 'oil.bifxml')!r}]); print(*sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "22.5" in out
    assert not {"pgmpy", "pyagrum", "pygraphviz", "matplotlib", "networkx", "pandas", "jinja2"} & set(out.split())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_cleanly(fixtures, tmp_path):
    vbsx.write(grid(22, 22), tmp_path / "slow.net")
    command = [sys.executable, "-m", "vbsx", "compare", fixtures / "oil.net", tmp_path / "slow.net", "--json"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        assert json.loads(process.stdout.readline())["agree"]
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == "interrupted\n"
    assert process.returncode == 130
