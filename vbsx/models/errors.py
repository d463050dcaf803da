"""The one family of exceptions, and the one channel for warnings."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar


class VbsxError(Exception):
    """Base of every error that vbsx raises on purpose."""


class InputError(VbsxError, ValueError):
    """A file, model or option that cannot be used, with as much of its place as is known."""

    def __init__(
        self,
        cause: str,
        *,
        node: str | None = None,
        line: int | None = None,
        column: int | None = None,
        file: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause, self.node, self.line, self.column, self.file = cause, node, line, column, file

    def __str__(self) -> str:
        return _placed(self.cause, self.file, self.line, self.column, self.node)


class BudgetError(VbsxError):
    """A computation that would pass the memory or time budget; raised before the work starts."""


class VbsxWarning(UserWarning):
    """A repair, an assumption or a loss that the user should know of."""


_Listener = Callable[[str, str | None, int | None], None]
_listener: ContextVar[_Listener | None] = ContextVar("listener", default=None)


def warn(cause: str, *, node: str | None = None, line: int | None = None) -> None:
    """Report a repair: to the enclosing `collected` block, or else as a `VbsxWarning`."""
    listener = _listener.get()
    if listener is None:
        warnings.warn(_placed(cause, None, line, None, node), VbsxWarning, stacklevel=2)
    else:
        listener(cause, node, line)


@contextmanager
def collected(*, strict: bool = False) -> Iterator[list[str]]:
    """Gather the block's distinct warnings in a list; with `strict`, the first is raised instead."""
    notes: list[str] = []
    seen: set[str] = set()

    def keep(cause: str, node: str | None, line: int | None) -> None:
        if strict:
            raise InputError(f"{cause} (refused in strict mode)", node=node, line=line)
        text = _placed(cause, None, line, None, node)
        if text not in seen:
            seen.add(text)
            notes.append(text)

    with _listening(keep):
        yield notes


@contextmanager
def located(file: str | None = None, lines: Mapping[str, int] | None = None) -> Iterator[None]:
    """Give the block's errors their file, and its errors and warnings the line of the node they name."""
    outer = _listener.get()

    def line_of(node: str | None, line: int | None) -> int | None:
        return lines.get(node) if line is None and lines and node is not None else line

    def forward(cause: str, node: str | None, line: int | None) -> None:
        with _listening(outer):
            warn(cause, node=node, line=line_of(node, line))

    try:
        with _listening(forward):
            yield
    except InputError as error:
        error.line = line_of(error.node, error.line)
        error.file = error.file or file
        raise


@contextmanager
def once_over_time(templates: Mapping[str, str]) -> Iterator[None]:
    """Of the block's warnings, give those that differ only by their slice as one. `templates` are by copy."""
    alike: dict[tuple[str | None, str], list[tuple[str, str | None, int | None]]] = {}

    def keep(cause: str, node: str | None, line: int | None) -> None:
        key = (templates[node], re.sub(r"[\d_]", "", cause)) if node and node in templates else (node, cause)
        alike.setdefault(key, []).append((cause, node, line))

    with _listening(keep):
        yield
    for (cause, node, line), *later in alike.values():
        count = len({each for _, each, _ in later} - {node})
        warn(f"{cause}; likewise in {count} later slice{'s' * (count > 1)}" if count else cause, node=node, line=line)


def listing(names: Iterable[object], most: int = 8) -> str:
    """Quote names for a message, cutting a long list short."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def nearest(name: str, known: Collection[str], kind: str) -> str:
    """What to say after refusing an unknown name: those like it, or else all that there are."""
    from difflib import get_close_matches

    folded = {each.casefold(): each for each in known}
    if alike := get_close_matches(name.casefold(), folded):
        return f"did you mean {' or '.join(repr(folded[each]) for each in alike)}?"
    return f"the {kind} are {listing(known, 20)}" if known else f"the model has no {kind}"


@contextmanager
def _listening(listener: _Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def _placed(cause: str, file: str | None, line: int | None, column: int | None, node: str | None) -> str:
    parts = [file, line and f"line {line}", column and f"column {column}", node is not None and f"node {node!r}"]
    place = ", ".join(str(part) for part in parts if part)
    return f"{place}: {cause}" if place else cause
