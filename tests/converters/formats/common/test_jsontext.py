import json
from decimal import Decimal

import pytest

from converters.formats.common import jsontext
from vbsx.models import InputError

SAMPLE = '{"a": [1, 0.1, -2e3, "x\\n\\ud83d\\ude00 \\\\ud800", true, null, [], {}], "b": {"c": [[], [{}]]}}'


def test_numbers_keep_their_spelling():
    assert jsontext.parse("[0.10000000000000000001, 3]") == [Decimal("0.10000000000000000001"), 3]


def test_deep_text_is_read_like_shallow_text():
    value = jsontext.parse('{"k": [ ' * 10_000 + SAMPLE + " ] }" * 10_000)
    for _ in range(10_000):
        (value,) = value["k"]
    assert value == json.loads(SAMPLE, parse_float=Decimal)


@pytest.mark.parametrize("depth", [0, 3000])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"a": 1,\n "a": 2}', "'a' is repeated"),
        ("[1,\n NaN]", "NaN is not a finite"),
        ("[1,\n -Infinity]", "Infinity is not a finite"),
        ("[1,\n " + "9" * 5000 + "]", "too many digits"),
        ("[1,\n 1e" + "9" * 30 + "]", "too many digits"),
        ('[1,\n"\\ud800"]', "half of a character"),
        ("[1,\n ]", "Expecting value|trailing comma"),
        ("[1\n 2]", "Expecting ','"),
        ('{"a"\n 2}', "Expecting ':'"),
        ("{\n 1: 2}", "Expecting"),
        ("[1\n }", "Expecting ','"),
    ],
    ids=lambda value: value[:16],
)
def test_faults_have_a_place_at_any_depth(text, cause, depth):
    with pytest.raises(InputError, match=cause) as caught:
        jsontext.parse("[" * depth + text + "]" * depth)
    assert (caught.value.line, caught.value.column) == (2, 2) or "trailing" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("", "ends too soon"), ("[" * 5000, "ends too soon"), ("[" * 5000 + "]" * 5001, "Extra"), ("[" * 10**6, "limit")],
    ids=["empty", "cut", "extra", "too deep"],
)
def test_unbalanced_text(text, cause):
    with pytest.raises(InputError, match=cause):
        jsontext.parse(text)
