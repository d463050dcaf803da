"""Real files against the values that independent programs found for them."""

import csv
import json
import os
from pathlib import Path

import pytest

import vbsx
from tests.pgmpy_oracle import pgmpy_marginals

pytestmark = pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
_TABLE = Path(os.environ.get("VBSX_CORPUS") or ".") / "expected.tsv"
ROWS = list(csv.DictReader(_TABLE.read_text().splitlines(), delimiter="\t")) if _TABLE.exists() else []
# The table gives an MEU for this file, but reaches it through probabilities of -0.02 and -0.14, which vbsx refuses.
NEGATIVE = "xmlbif/diabetes__diabetes_id.bifxml"
ROWS = [row for row in ROWS if row["file"] != NEGATIVE]
KNOWN = [row for row in ROWS if row["expect"] != "unknown"]
SOLVABLE = [row for row in KNOWN if row["expect"] != "refuse" and not row["file"].startswith("scale/")]


def name(row):
    return f"{row['file']} {row['options']}".strip()


def test_the_corpus_has_rows(corpus):
    assert len(ROWS) > 100


def test_negative_probabilities_in_a_real_file_are_refused(corpus, run):
    done = run("solve", corpus / NEGATIVE)
    assert done.status == 2
    assert "line 223, node 'BMI': has -0.02 as a probability" in done.err


@pytest.mark.parametrize("row", KNOWN, ids=name)
def test_expected_value(row, corpus, run):
    done = run("solve", corpus / row["file"], "--json", "--no-policies", *row["options"].split())
    number, _, may_refuse = row["expect"].partition("|")
    if number == "refuse" or (may_refuse and done.status):
        assert done.status == 2
        assert Path(row["file"]).name in done.err
        return
    assert done.status == 0, done.err
    found = json.loads(done.out)
    assert found["meu"] == pytest.approx(float(number), rel=1e-4 if may_refuse else 1e-8, abs=1e-12)
    assert found["warnings"] or row["warns"] != "yes"


@pytest.mark.parametrize("exact", [[], ["--exact"]], ids=["float", "exact"])
@pytest.mark.parametrize("row", SOLVABLE, ids=name)
def test_methods_agree(row, exact, corpus, run):
    done = run("compare", corpus / row["file"], "--json", "--max-seconds=3", *exact, *row["options"].split())
    found = json.loads(done.out)
    if "error" in found:
        assert row["expect"].endswith("|refuse")
    elif found["agree"] is None:
        reasons = [each["skipped"] for each in found["results"].values() if "skipped" in each]
        large = exact or "DAN-king" in row["file"]
        assert all("limited recall" in reason or (large and "budget" in reason) for reason in reasons)
    else:
        assert found["agree"], found["faults"]
        assert not row["file"].startswith("trees/") or all("meu" in each for each in found["results"].values())


@pytest.mark.parametrize("row", [row for row in ROWS if "refuse" not in row["expect"] and not row["options"]], ids=name)
def test_default_fusion_never_counts_more_than_the_textbook(row, corpus):
    model = vbsx.read(corpus / row["file"])
    assert vbsx.count(model, recall="perfect").total <= vbsx.count(model, recall="perfect", textbook=True).total


@pytest.mark.parametrize("command", ["information", "sensitivity"])
@pytest.mark.parametrize("row", [row for row in SOLVABLE if "refuse" not in row["expect"]], ids=name)
def test_analyses_answer_or_say_why_not(row, command, corpus, run):
    done = run(command, corpus / row["file"], "--json", *row["options"].split())
    if done.status:
        assert "no utilities" in done.err or "local optimum" in done.err
    else:
        assert json.loads(done.out)["meu"] == pytest.approx(float(row["expect"]), rel=1e-8, abs=1e-12)


@pytest.mark.parametrize("row", [row for row in ROWS if row["file"].startswith("bn/")], ids=name)
def test_marginals_match_pgmpy(row, corpus):
    model = vbsx.read(corpus / row["file"])
    last = model.variables[model.topological_order()[-1]]
    for evidence in ({}, {last.name: last.states[0]}):
        ours, theirs = vbsx.marginals(model, evidence=evidence), pgmpy_marginals(model, evidence=evidence)
        for variable in model.variables:
            assert ours[variable] == pytest.approx(theirs[variable], abs=1e-12)
