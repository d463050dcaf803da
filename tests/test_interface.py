"""The public names: all resolve, the released ones are still there, and each function's example runs."""

import dataclasses
import doctest
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import vbsx
from vbsx.solving.options import Keywords, Options

ROOT = Path(__file__).parent.parent
FUNCTIONS = [name for name in vbsx.__all__ if inspect.isfunction(getattr(vbsx, name))]
RELEASED = """
    Answer Branch BudgetError Chance ChanceNode Check Comparison Decision DecisionNode DecisionTree InfluenceDiagram
    InputError Operations Plan Policy Potential Skipped Solution Strategy TreeStrategy Utility ValuationSystem VbsxError
    VbsxWarning check compare compare_files count draw evaluate from_pgmpy from_pyagrum marginals paper plan read report
    solve to_diagram to_pgmpy to_pyagrum to_system to_tree write
"""


def test_every_released_name_is_there():
    assert set(RELEASED.split()) <= set(vbsx.__all__)
    assert not hasattr(vbsx, "nothing")


@pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_has_an_example_that_runs(name, tmp_path, monkeypatch, fixtures):
    shutil.copytree(fixtures, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(vbsx, name).__doc__, {"vbsx": vbsx}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted
    assert not failed


def test_the_typed_keywords_are_the_options():
    assert Keywords.__annotations__ == {field.name: field.type for field in dataclasses.fields(Options)}


def test_a_misspelt_option_gets_the_right_spelling(fixtures):
    with pytest.raises(TypeError, match="no option 'evidense'; did you mean 'evidence'"):
        vbsx.solve(vbsx.read(fixtures / "oil.net"), evidense={})


@pytest.mark.parametrize("name", ["converters", "comparators"])
@pytest.mark.parametrize(
    "way", [["-c", "import vbsx; vbsx.solve"], ["-m", "vbsx", "paper"]], ids=["library", "command"]
)
def test_a_users_module_that_hides_ours_is_named(name, way, tmp_path, monkeypatch):
    (tmp_path / f"{name}.py").write_text("")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run([sys.executable, *way], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode
    assert f"{name}.py hides the package '{name}', which is part of vbsx; rename yours" in done.stderr
