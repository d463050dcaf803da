"""From a path to text, however the file was saved."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from vbsx.models.errors import InputError, warn

MAX_BYTES = 2**30

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Every format opens with ASCII, so the zero bytes of the first two characters give a wide encoding away.
_UNMARKED = (
    (rb"(?:[\t-~]\0\0\0){2}", "utf-32-le"),
    (rb"(?:\0\0\0[\t-~]){2}", "utf-32-be"),
    (rb"(?:[\t-~]\0){2}", "utf-16-le"),
    (rb"(?:\0[\t-~]){2}", "utf-16-be"),
)
_BINARY = "the file is binary, not a model in a text format"
_BINARY_KINDS = {
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"// ~->[NETA": "a binary Netica file; open it in Netica and save it as .dne",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""", re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]


@dataclass(frozen=True)
class Source:
    """A file's text, with `\\n` line ends. Asked for are the `tree`, from 1, and the last slice, from 0."""

    path: Path
    text: str
    tree: int | None = None
    horizon: int | None = None


def load(path: Path, tree: int | None = None, horizon: int | None = None) -> Source:
    text = decode(_contents(path))
    if not text or text.isspace():
        raise InputError("the file is empty")
    return Source(path, text, tree, horizon)


def decode(data: bytes) -> str:
    """Decode by byte-order mark, as UTF-8, by XML declaration or, with a warning, by the likeliest code page."""
    for start, kind in _BINARY_KINDS.items():
        if data.startswith(start):
            raise InputError(f"the file is not a model in a text format: it looks like {kind}")
    # Editors leave doubled marks at the start; DOS tools and preallocated files leave padding at the end.
    text = _decoded(data).lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(_BINARY)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def position(text: str, offset: int) -> tuple[int, int]:
    """The line and column of an offset, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


def _contents(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe or a device has no size, so it is read up to the limit.
            data = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if max(size, len(data)) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES:,} bytes")
    return data


def _decoded(data: bytes) -> str:
    evident = [name for mark, name in _MARKS if data.startswith(mark)]
    evident += [name for pattern, name in _UNMARKED if re.match(pattern, data)]
    if evident:
        try:
            return data.decode(evident[0])
        except UnicodeDecodeError as error:
            raise InputError(f"the file starts as {evident[0].upper()}, but byte {error.start} is not") from None
    # Other code pages are next to never valid UTF-8, whereas a declaration often outlives a change of encoding.
    text = _attempt(data, "utf-8")
    if text is None and b"\0" in data.rstrip(b"\0"):
        raise InputError(_BINARY)
    if text is None and (declared := _DECLARATION.match(data[:400])):
        text = _as_declared(data, declared[1].decode())
    return (_mended(data) or _guessed(data)) if text is None else text


def _as_declared(data: bytes, encoding: str) -> str | None:
    if _attempt(b"<?xml ", encoding) != "<?xml ":
        return None
    # Windows programs say Latin-1 and mean its superset, which has the euro sign and curly quotes.
    superset = _attempt(data, "cp1252") if codecs.lookup(encoding).name == "iso8859-1" else None
    return superset or _attempt(data, encoding)


def _mended(data: bytes) -> str | None:
    """UTF-8 into which an editor has put a few bytes of a code page, if that is what this is."""
    text = data.decode("utf-8", "surrogateescape")
    sample = re.findall(r"[^\0-\x7f]", text[: 2**22])
    stray = _STRAY.search(text)
    if not stray or 2 * len(_STRAY.findall("".join(sample))) >= len(sample):
        return None
    warn("the file is UTF-8 but for some bytes, which were read as cp1252", line=position(text, stray.start())[0])
    return _STRAY.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def _guessed(data: bytes) -> str:
    encoding = "cp1252"
    # Accents come singly or in pairs. Only longer runs, as in other scripts, give a detector something to go on.
    words = re.findall(rb"[\x80-\xff][\x40-\xff]*", data[: 2**22])
    if any(re.search(rb"[\x80-\xff]{4}", word) for word in words) or _attempt(data, encoding) is None:
        from charset_normalizer import from_bytes

        best = from_bytes(b" ".join(words[:2000]), cp_isolation=_CODE_PAGES).best()
        encoding = best.encoding if best else encoding
    text = _attempt(data, encoding)
    if text is None:
        encoding, text = "latin-1", data.decode("latin-1")
    warn(f"the file is not UTF-8; its encoding was guessed to be {encoding}. If names look wrong, save it as UTF-8")
    return text


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except (ValueError, LookupError):
        return None
