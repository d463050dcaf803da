"""The manual's examples run, and print what it says."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

import vbsx
from vbsx.cli.commands import COMMANDS, commands

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::vbsx.VbsxWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text(page))], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, run, capsys, fixtures):
    shutil.copytree(fixtures, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in BLOCK.findall(text(page)):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
            capsys.readouterr()
            continue
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, expected = example.partition("\n")
            program, *arguments = shlex.split(command, comments=True)
            assert program == "vbsx"
            done = run(*arguments)
            assert done.status == 0 or expected.startswith(("error", "over budget")), done.err
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            assert doctest.OutputChecker().check_output(expected, done.err + done.out, flags), done.err + done.out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", text(page)):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_references_are_complete():
    flags = {flag for name in COMMANDS for option in commands.get_command(None, name).params for flag in option.opts}
    words = [f"`vbsx {name}" for name in COMMANDS] + [f"`{flag}" for flag in flags if flag.startswith("--")]
    assert [word for word in words if word not in text(ROOT / "docs/commands.md")] == []
    assert [name for name in vbsx.__all__ if not re.search(rf"`{name}\b", text(ROOT / "docs/api.md"))] == []
