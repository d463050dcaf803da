"""JSON text to Python values: numbers as they are spelled, any depth, and a place for every fault."""

import json
import re
from decimal import Decimal
from typing import Any, NoReturn

from vbsx.models.errors import InputError

MAX_DEPTH = 200_000

_SPACE = re.compile(r"[ \t\r\n]*")
# Whole escapes are matched first, so that the group catches only half a surrogate pair.
_ESCAPE = re.compile(r"\\\\|\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f][0-9a-f]{2})", re.IGNORECASE)


def parse(text: str) -> Any:
    """Integers become `int` and other numbers `Decimal`. Repeated keys, NaN and Infinity are refused."""
    try:
        for escape in _ESCAPE.finditer(text) if "\\" in text else ():
            if escape[1]:
                raise json.JSONDecodeError(f"{escape[1]} is half of a character", text, escape.start())
        try:
            return _DECODER.decode(text)
        except json.JSONDecodeError:
            raise
        except (RecursionError, ValueError, ArithmeticError):
            # The library's decoder recurses, and does not say where a hook objected.
            return _parse_stepwise(text)
    except json.JSONDecodeError as error:
        cause = re.sub(r"( starting)? at$", "", error.msg)
        if not text[error.pos :].strip():
            cause = "the text ends too soon"
        raise InputError(f"not valid JSON: {cause}", line=error.lineno, column=error.colno) from None


class _NotFiniteError(ValueError):
    """NaN or Infinity, which Python's decoder takes although JSON has neither."""


def _refuse_constant(name: str) -> NoReturn:
    raise _NotFiniteError(f"{name} is not a finite number")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ValueError("a key is repeated")
    return members


_DECODER = json.JSONDecoder(parse_float=Decimal, parse_constant=_refuse_constant, object_pairs_hook=_unique)


def _parse_stepwise(text: str) -> Any:
    """Open and close containers on a stack of our own, leaving only strings and numbers to the library."""
    document: list[Any] = []
    stack: list[Any] = [document]
    at = _skip(text, 0)
    while True:
        at, opened = _member(text, at, stack)
        if opened and not text.startswith(_closer(stack[-1]), at):
            continue
        while len(stack) > 1 and text.startswith(_closer(stack[-1]), at):
            stack.pop()
            at = _skip(text, at + 1)
        if len(stack) == 1:
            if at < len(text):
                raise json.JSONDecodeError("Extra data", text, at)
            return document[0]
        at = _expect(text, at, ",")


def _member(text: str, at: int, stack: list[Any]) -> tuple[int, bool]:
    """Add one item to the innermost container. Returns the next position and whether the item opened another."""
    container, key = stack[-1], None
    if isinstance(container, dict):
        _expect(text, at, '"')
        key, end = _scalar(text, at)
        if key in container:
            raise json.JSONDecodeError(f"the key {key[:40]!r} is repeated", text, at)
        at = _expect(text, end, ":")
    value: Any
    if opened := text.startswith(("{", "["), at):
        if len(stack) > MAX_DEPTH:
            raise json.JSONDecodeError(f"nested deeper than the limit of {MAX_DEPTH:,} levels", text, at)
        value, at = {} if text[at] == "{" else [], _skip(text, at + 1)
        stack.append(value)
    else:
        value, at = _scalar(text, at)
    if key is None:
        container.append(value)
    else:
        container[key] = value
    return at, opened


def _scalar(text: str, at: int) -> tuple[Any, int]:
    try:
        value, end = _DECODER.raw_decode(text, at)
    except json.JSONDecodeError:
        raise
    except (ValueError, ArithmeticError) as error:
        cause = str(error) if isinstance(error, _NotFiniteError) else "a number has too many digits"
        raise json.JSONDecodeError(cause, text, at) from None
    return value, _skip(text, end)


def _expect(text: str, at: int, mark: str) -> int:
    if not text.startswith(mark, at):
        raise json.JSONDecodeError(f"Expecting {mark!r}", text, at)
    return _skip(text, at + 1)


def _closer(container: Any) -> str:
    return "}" if isinstance(container, dict) else "]"


def _skip(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at
