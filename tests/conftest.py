import os
from collections import namedtuple
from pathlib import Path

import pytest

from vbsx.cli import main

Done = namedtuple("Done", "status out err")


@pytest.fixture(scope="session")
def corpus():
    """The folder of real files, where VBSX_CORPUS names one."""
    if not os.environ.get("VBSX_CORPUS"):
        pytest.skip("set VBSX_CORPUS to run the corpus tests")
    return Path(os.environ["VBSX_CORPUS"]).resolve()


@pytest.fixture(scope="session")
def cases(corpus):
    """More real files, a folder a subject, where they stand beside the corpus."""
    if not (corpus.parent / "cases").is_dir():
        pytest.skip("there is no folder of cases beside the corpus")
    return corpus.parent / "cases"


@pytest.fixture
def run(capsys, monkeypatch):
    """The command line, in this process: run("solve", path) has .status, .out and .err."""
    monkeypatch.setenv("VBSX_DEBUG", "1")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Done(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent.parent / "fixtures"
