import gzip

import pytest

from converters.formats.common import source
from tests.converters.formats.diagrams import refusal, saved
from vbsx.models.errors import collected


def decoded(data):
    with collected() as notes:
        return source.decode(data), notes


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_with_or_without_a_mark(encoding, mark):
    assert decoded(f"{mark}net é 雨 🌧\r\nb\rc\n".encode(encoding)) == ("net é 雨 🌧\nb\nc\n", [])


@pytest.mark.parametrize(
    ("declared", "actual", "word"),
    [
        ("ISO-8859-2", "iso8859-2", "łódź"),
        ("ISO-8859-1", "cp1252", "5 €"),
        ("ISO-8859-1", "utf-8", "é"),
        ("UTF-16", "utf-8", "é"),
    ],
)
def test_an_xml_declaration_is_followed_unless_the_bytes_say_otherwise(declared, actual, word):
    text = f'<?xml version="1.0" encoding="{declared}"?><a>{word}</a>'
    assert decoded(text.encode(actual)) == (text, [])


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", "Größe café “año”"),
        ("cp1251", "Погода дождь солнце взять зонтик прогноз"),
        ("cp932", "天気 あめ はれ かさを もっていく よほう"),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, words):
    text = f'net {{ label = "{words}"; }}'
    found, (note,) = decoded(text.encode(encoding))
    assert (found, encoding in note) == (text, True)


def test_a_stray_byte_does_not_garble_the_rest():
    found, (note,) = decoded("Météo\ncaf".encode() + b"\xe9")
    assert (found, note.startswith("line 2")) == ("Météo\ncafé", True)


@pytest.mark.parametrize("declared", ["UTF-8", "no-such-thing", "hex", "idna", "cp037"])
def test_a_false_declaration_falls_back_on_a_guess(declared):
    text = f'<?xml version="1.0" encoding="{declared}"?><a>café</a>'
    found, notes = decoded(text.encode("cp1252"))
    assert (found, len(notes)) == (text, 1)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"net {\0}", "binary"),
        (gzip.compress(b"net { }", mtime=0), "gzip"),
        ("net { }".encode("utf-16")[:-1], "UTF-16"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, said):
    assert said in refusal(saved(tmp_path / "a.net", content)).cause


def test_missing_files_and_folders_are_named(tmp_path):
    assert str(refusal(tmp_path / "a.net")) == f"{tmp_path / 'a.net'}: there is no such file"
    assert "folder" in refusal(tmp_path).cause


def test_a_file_over_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 6)
    assert "larger than the limit of 6 bytes" in refusal(saved(tmp_path / "a.net", "net { }")).cause
