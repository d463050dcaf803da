"""Files as people save them, and as accidents leave them, in every diagram format."""

import random
import re

import pytest

from tests.converters.formats.diagrams import EXTENSIONS, fixture, read_noting, refusal, saved, write_noting
from tests.converters.formats.uai.test_uai import COUNTED, TAGGED
from tests.converters.formats.xmlbif.test_xmlbif import UNBBAYES
from vbsx.models import Chance, InfluenceDiagram, InputError

TOKEN = re.compile(r"<[^<>\"]*>|[\w.+-]+|\s+|.", re.DOTALL)
STRANGERS = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "9" * 30,
    "(",
    ")",
    '"',
    "<",
    "&",
    ";",
    "{",
    "}",
    "%",
    "²",
    "\x0b",
    "null",
    "[]",
]


def sample(folder, extension):
    path = folder / f"oil{extension}"
    write_noting(fixture("oil"), path)
    return path


def mutated(text, rng):
    tokens = TOKEN.findall(text)
    solid = [index for index, token in enumerate(tokens) if token.strip()]
    first, second = sorted(rng.sample(solid, 2))
    match rng.choice(["truncate", "delete", "swap", "replace", "drop line", "repeat line"]):
        case "truncate":
            return text[: rng.randrange(len(text))]
        case "delete":
            del tokens[rng.choice(solid)]
        case "swap":
            tokens[first], tokens[second] = tokens[second], tokens[first]
        case "replace":
            tokens[rng.choice(solid)] = rng.choice([*STRANGERS, tokens[first]])
        case change:
            tokens = text.splitlines(keepends=True)
            tokens[rng.randrange(len(tokens))] *= 0 if change == "drop line" else 2
    return "".join(tokens)


def assert_survives_mutations(path, damaged, rounds=300):
    text, rng, refused = damaged.read_text(encoding="utf-8"), random.Random(damaged.name), 0
    for _ in range(rounds):
        saved(damaged, mutated(text, rng))
        try:
            read_noting(path)
        except InputError as error:
            assert error.file
            refused += 1
    assert refused > rounds / 4


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_mutated_file_gives_a_model_or_our_own_error(tmp_path, extension):
    path = sample(tmp_path, extension)
    assert_survives_mutations(path, path)


@pytest.mark.parametrize("extension", [".id", ".pvo"])
def test_a_mutated_companion_gives_a_model_or_our_own_error(tmp_path, extension):
    path = sample(tmp_path, ".uai")
    assert_survives_mutations(path, path.with_suffix(extension))


@pytest.mark.parametrize("text", [TAGGED, COUNTED, UNBBAYES], ids=["tagged", "counted", "unbbayes"])
def test_a_mutated_dialect_gives_a_model_or_our_own_error(tmp_path, text):
    path = saved(tmp_path / "model", text)
    assert_survives_mutations(path, path)


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_line_ends_and_extensions_change_nothing(tmp_path, extension, encoding, line_end):
    path = tmp_path / f"a{extension}"
    write_noting(InfluenceDiagram([Chance("Größe", ["été", "5 €"], [], [0.25, 0.75], label="“año”")]), path)
    clean, _ = read_noting(path)
    for each in list(tmp_path.iterdir()):
        saved(each, each.read_text(encoding="utf-8").replace("\n", line_end).encode(encoding))
    model, notes = read_noting(path.rename(tmp_path / "a.TXT"))
    assert model == clean
    assert all(encoding == "cp1252" and "cp1252" in note for note in notes)


@pytest.mark.parametrize("extension", [".bifxml", ".xdsl", ".pgmx"])
def test_the_case_of_tags_and_attributes_changes_nothing(tmp_path, extension):
    path = sample(tmp_path, extension)
    clean, _ = read_noting(path)
    saved(path, re.sub(r'</?\w+| \w+(?==")', lambda markup: markup[0].swapcase(), path.read_text()))
    assert read_noting(path) == (clean, [])


@pytest.mark.parametrize("extension", [each for each in EXTENSIONS if each not in (".dne", ".vbs.json")])
def test_a_decimal_comma_is_named(tmp_path, extension):
    path = sample(tmp_path, extension)
    error = refusal(saved(path, path.read_text().replace("0.5 0.3 0.2", "0,5 0,3 0,2")))
    assert ("decimal comma" in error.cause, bool(error.line)) == (True, True)
