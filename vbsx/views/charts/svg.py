"""Writing SVG. A model's words get in only through `text` and `tip`, which leave them no special meaning."""

import html
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from vbsx.views.drawing.dot import FAINT, INK
from vbsx.views.terminal import plain

WIDTH, MARGIN, SIZE, LEADING = 720, 16, 12, 15
GRID, GREY = "#d9dfe5", "#9aa5b1"
COLOURS = ("#2563a8", "#e69f00", "#00835f", "#c2410c", "#56b4e9", "#b5579a", "#1f2933", "#8c7a3b")
"""Told apart with the common kinds of colour blindness too."""

_FONT = "Liberation Sans,Arial,Helvetica,sans-serif"
_WORDS = re.compile(r"(?<=[ _,/|(\[])(?![ _])|(?<=[a-z])(?=[A-Z])")
_TITLE = 15


class Chart(NamedTuple):
    """`body` is markup, `WIDTH` pixels wide."""

    title: str
    body: str
    height: float

    @property
    def markup(self) -> str:
        """One element, which is both a whole file and fit for a page."""
        height = round(self.height)
        return element(
            "svg",
            element("rect", width=WIDTH, height=height, fill="white") + self.body,
            xmlns="http://www.w3.org/2000/svg",
            width=WIDTH,
            height=height,
            viewBox=f"0 0 {WIDTH} {height}",
            role="img",
            aria_label=self.title,
            font_family=_FONT,
            font_size=SIZE,
            fill=INK,
        )


def titled(title: str, parts: Iterable[str], height: float, notes: Iterable[str] = ()) -> Chart:
    """The parts, which reach from 0 down to `height`, between a heading and the notes."""
    heading = wrapped(title, (WIDTH - 2 * MARGIN) * SIZE / _TITLE / 1.1)
    top = MARGIN + 19 * len(heading) + 4
    body = [
        text(MARGIN, MARGIN + 8 + 19 * n, line, font_size=_TITLE, font_weight=700) for n, line in enumerate(heading)
    ]
    body.append(_lowered("".join(parts), top))
    under = [line for note in notes for line in wrapped(note, WIDTH - 2 * MARGIN, 6)]
    body += [text(MARGIN, top + height + 14 + LEADING * n, line, fill=FAINT) for n, line in enumerate(under)]
    return Chart(title, "".join(body), top + height + LEADING * len(under) + MARGIN)


def stacked(charts: Sequence[Chart]) -> Chart:
    """One under another, by the title of the first."""
    body, height = [], 0.0
    for chart in charts:
        body.append(_lowered(chart.body, height))
        height += chart.height
    return Chart(charts[0].title, "".join(body), height)


def element(name: str, content: str = "", /, **attributes: object) -> str:
    """`content` is markup. An attribute that is None is left out, and `_` in its name stands for `-`."""
    listed = "".join(
        f' {key.replace("_", "-")}="{round(value, 2) if isinstance(value, float) else _escaped(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{listed}>{content}</{name}>" if content else f"<{name}{listed}/>"


def text(x: float, y: float, words: str, anchor: str | None = None, **attributes: object) -> str:
    """One line, whose middle is at the height `y`."""
    return element("text", _escaped(words), x=x, y=y + 4, text_anchor=anchor, **attributes)


def tip(words: str) -> str:
    """Content for a shape: what a browser shows when the pointer is on it."""
    return element("title", _escaped(words))


def label(x: float, y: float, words: str, room: float, anchor: str | None = None, most: int = 3) -> str:
    """Lines that are centred on the height `y`. Words that do not fit show in full under the pointer."""
    lines = wrapped(words, room, most)
    body = "".join(text(x, y + LEADING * (n - (len(lines) - 1) / 2), line, anchor) for n, line in enumerate(lines))
    return element("g", tip(words) + body) if "…" in body else body


def width_of(words: str) -> float:
    """In pixels, from the kinds of its characters; it errs on the wide side."""

    def ems(character: str) -> float:
        if character in " .,:;!|'ijlftrI()[]/-":
            return 0.32
        if character in "mwMW%@…" or unicodedata.east_asian_width(character) in "WF":
            return 1.0
        return 0.72 if character.isupper() else 0.58

    return SIZE * sum(map(ems, plain(words)))


def wrapped(words: str, room: float, most: int = 3) -> list[str]:
    """Lines of `room` pixels. Beyond `most` the middle is left out: long names tend to differ at their ends."""
    words = plain(words if len(words) <= 2000 else words[:1000] + words[-1000:])
    lines = [""]
    for word in _WORDS.split(words):
        for piece in [word] if width_of(word) <= room else word:
            if lines[-1] and width_of((lines[-1] + piece).rstrip()) > room:
                lines.append("")
            lines[-1] += piece
    if len(lines) > most:
        start = lines[0][: len(lines[0]) // 2] if most == 1 else ""
        end = words[-200:]
        while end and width_of(f"{start}…{end}") > room:
            end = end[1:]
        lines = [*lines[: most - 1], f"{start}…{end}"]
    return [line.rstrip() for line in lines]


def legend(entries: Sequence[tuple[str, str]], top: float) -> tuple[str, float]:
    """Each sign, drawn in 22 pixels from its origin, beside its words. Gives the markup and where it ends."""
    if not entries:
        return "", top
    whole = WIDTH - 2 * MARGIN
    widest = max(width_of(words) for _, words in entries) + 46
    columns = max(1 if len(entries) <= 4 else 2, int(whole // widest))
    step = min(widest, whole / columns)
    parts = []
    for start in range(0, len(entries), columns):
        row = entries[start : start + columns]
        height = LEADING * max(len(wrapped(words, step - 44)) for _, words in row) + 4
        for column, (sign, words) in enumerate(row):
            x, y = MARGIN + column * step, top + height / 2
            parts += [element("g", sign, transform=f"translate({x:.1f} {y:.1f})"), label(x + 28, y, words, step - 44)]
        top += height
    return "".join(parts), top


def swatch(colour: str) -> str:
    """The sign of an area, for a legend."""
    return element("rect", x=4, y=-6, width=18, height=12, rx=2, fill=colour)


def _lowered(body: str, by: float) -> str:
    return element("g", body, transform=f"translate(0 {by:.1f})")


def _escaped(words: str) -> str:
    # XML has no place for the last two code points of a plane.
    return html.escape(re.sub("[\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], plain(words)))
