from dataclasses import replace

import pytest

from converters.formats.common.names import identifier, mapping, renamed, restored
from vbsx.models import Decision
from vbsx.models.errors import collected


@pytest.mark.parametrize(
    ("name", "word"), [("café?", "cafe_"), ("1st", "x1st"), ("", "x"), ("雨", "x_"), ("Net", "Net_")]
)
def test_identifiers(name, word):
    assert identifier(name, {"net"}) == word


def test_allowed_names_stay_and_the_others_avoid_them():
    assert list(mapping(["a b", "a-b", "a_b", "a_b_2"], identifier).values()) == ["a_b_3", "a_b_4", "a_b", "a_b_2"]
    assert mapping(["a", "A"], identifier, ignore_case=True) == {"a": "a", "A": "A_2"}


@pytest.fixture
def written():
    with collected():
        return renamed([Decision("a b", ["x y", "z"]), Decision("c", ["z"], ["a b"])], identifier, identifier)


def test_names_come_back_in_parents_too(written):
    assert written[0] == [Decision("a_b", ["x_y", "z"]), Decision("c", ["z"], ["a_b"])]
    assert restored(*written) == [Decision("a b", ["x y", "z"]), Decision("c", ["z"], ["a b"])]


def test_edits_made_in_another_program_win_over_a_note(written):
    (first, _), notes = written
    edited = replace(first, name="new", states=("z", "added", "x_y"))
    assert restored([edited], {"new": notes["a_b"]}) == [Decision("new", ["z", "added", "x y"])]


def test_a_note_that_would_merge_two_names_is_passed_over(written):
    nodes = [Decision("a_b", ["x_y", "x y"]), Decision("a b", ["z"])]
    assert restored(nodes, written[1]) == nodes
