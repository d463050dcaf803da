"""The deadline stops endless work, whether or not that work checks it."""

import math
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import vbsx
from vbsx.algebra import Algebra
from vbsx.algebra.deadline import deadline, seconds_left
from vbsx.cli import main


def endless(*_, **__):
    while True:
        pass


def test_table_operations_stop_at_the_deadline_on_any_thread():
    def work():
        algebra = Algebra([2])
        with deadline(0.1):
            while True:
                algebra.add(algebra.constant(1), algebra.constant(1))

    with ThreadPoolExecutor(1) as pool, pytest.raises(vbsx.BudgetError, match=r"ran out of time; the budget is 0\.1 s"):
        pool.submit(work).result()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("command", ["solve", "compare"])
def test_a_reader_that_never_ends_is_stopped(command, monkeypatch, capsys):
    monkeypatch.setattr("converters.formats.registry.read", endless)
    assert main([command, "any.net", "--max-seconds", "0.1"]) == 3
    assert "ran out of time" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGALRM) is signal.SIG_DFL


def test_only_a_limit_that_was_given_is_a_deadline_and_the_earlier_one_holds():
    left = []
    oil = vbsx.read("fixtures/oil.net")
    vbsx.solve(oil, progress=lambda *_: left.append(seconds_left()))
    assert set(left) == {math.inf}
    vbsx.solve(oil, max_seconds=50, progress=lambda *_: left.append(seconds_left()))
    assert 0 < left[-1] < 50
    with deadline(20), deadline(90):
        assert seconds_left() < 20
    assert seconds_left() == math.inf
