"""What the tests of the diagram formats share."""

import csv
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest

from converters.formats import registry
from vbsx.models import InputError
from vbsx.models.errors import collected

FIXTURES = Path(__file__).parents[3] / "fixtures"
EXTENSIONS = [".net", ".bifxml", ".xdsl", ".pgmx", ".uai", ".dne", ".vbs.json"]


def fixture(name):
    return registry.read(FIXTURES / f"{name}.net")


@cache
def corpus_diagrams(corpus):
    """Each small diagram that can be read, with its row of expected.tsv. Whether the right ones can is tested apart."""
    with (corpus / "expected.tsv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if not row["options"]]
    found = []
    for row in rows:
        if not row["file"].startswith(("scale/", "trees/")):
            with suppress(InputError):
                found.append((row, read_noting(corpus / row["file"])[0]))
    assert len(found) >= 60
    return found


def read_noting(path):
    with collected() as notes:
        return registry.read(path), notes


def write_noting(model, path):
    with collected() as notes:
        registry.write(model, path)
    return notes


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def refusal(path):
    with pytest.raises(InputError) as raised:
        read_noting(path)
    return raised.value
