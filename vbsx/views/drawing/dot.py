"""Writing the DOT language. A model's text gets in only through `label`, which leaves it no special meaning."""

import html
import re
import textwrap
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from vbsx.models import BudgetError, ordering
from vbsx.views.terminal import plain

MOST_NODES = 20_000
INK, FAINT, ACCENT = "#1f2933", "#616e7c", "#c2410c"
CHANCE = {"shape": "ellipse", "fillcolor": "#fdf3d0", "color": "#a67c00", "margin": "0.06,0.03"}
DECISION = {"shape": "box", "fillcolor": "#dcebfa", "color": "#2563a8", "margin": "0.17,0.07"}
UTILITY = {"shape": "diamond", "fillcolor": "#dcf3e3", "color": "#2f7d4f", "margin": "0.05,0.03", "height": "0.6"}
POTENTIAL = {"shape": "triangle", "fillcolor": "#ece5f8", "color": "#6b4fa8", "fixedsize": "true"}

_FONT = "Liberation Sans,Arial,Helvetica,sans-serif"
"""The first three have the same widths, so an SVG laid out on one system fits on another."""
_DEFAULTS = (
    f'graph [fontname="{_FONT}", fontsize=12, fontcolor="{INK}", bgcolor="white", pad=0.15, nodesep=0.25]',
    f'node [fontname="{_FONT}", fontsize=13, fontcolor="{INK}", style="filled", width=0.5, height=0.5]',
    f'edge [fontname="{_FONT}", fontsize=11, fontcolor="{INK}", color="#52606d", arrowsize=0.75]',
)
_UNBROKEN, _LONGEST, _PAGE = 28, 120, 110
_BREAKS = re.compile(r"(?<=[ _,/(])(?![ _])|(?<=[a-z])(?=[A-Z])")


class Label(str):
    """Markup that is safe as it stands."""

    __slots__ = ()


@dataclass
class Graph:
    """Statements under construction. `notes` say how to read the picture, and what it leaves out."""

    attributes: dict[str, object] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    widths: dict[str, int] = field(default_factory=dict)
    """Each node's, roughly, in characters."""
    edges: list[tuple[str, str]] = field(default_factory=list)

    def node(self, key: str, text: Label, **attributes: object) -> None:
        self.widths[key] = 6 + max(len(re.sub("<.*?>", "", line)) for line in text.split("<br/>"))
        self.statements.append(f"{key} {_listed({'label': text, **attributes})}")

    def edge(self, tail: str, head: str, **attributes: object) -> None:
        self.edges.append((tail, head))
        self.statements.append(f"{tail} -> {head} {_listed(attributes)}".removesuffix(" []"))

    def cluster(self, key: str, part: "Graph", **attributes: object) -> None:
        self.widths |= part.widths
        self.edges += part.edges
        inner = [f"graph {_listed(attributes)}", *part.statements]
        self.statements += [f"subgraph cluster_{key} {{", *(f"  {each}" for each in inner), "}"]

    def orient(self, preferred: str) -> None:
        """Lay the graph out in the preferred direction, TB or LR, or if that is too wide in the narrower one."""
        tails: dict[str, list[str]] = {key: [] for key in self.widths}
        for tail, head in self.edges:
            tails[head].append(tail)
        ranks: dict[str, int] = {}
        for key in ordering.topological(tails):
            ranks[key] = max((ranks[tail] + 1 for tail in tails[key]), default=0)
        # Graphviz keeps edges short, so a source sinks to just above its first successor.
        ranks |= {
            tail: ranks[head] - 1 for tail, head in sorted(self.edges, key=lambda e: -ranks[e[1]]) if not tails[tail]
        }
        across: Counter[int] = Counter()
        along: Counter[int] = Counter()
        for key, rank in ranks.items():
            across[rank] += self.widths[key]
            along[rank] = max(along[rank], self.widths[key] + 2)
        widths = {"TB": max(across.values(), default=0), "LR": along.total()}
        self.attributes["rankdir"] = preferred if widths[preferred] <= _PAGE else min(widths, key=widths.__getitem__)

    def source(self, *, with_notes: bool = True) -> str:
        attributes = dict(self.attributes)
        if with_notes and self.notes:
            attributes |= {"label": paragraphs(["", *self.notes], 90), "labelloc": "b", "labeljust": "l"}
        body = [*_DEFAULTS, f"graph {_listed(attributes)}", *self.statements]
        return "digraph vbsx {\n" + "".join(f"  {statement}\n" for statement in body) + "}\n"


def label(main: str, *details: str, bold: bool = False) -> Label:
    """A text broken into short lines, with others in small print below it."""
    rows = [f"<b>{_escaped(line)}</b>" if bold else _escaped(line) for line in broken(main)]
    rows += [f'<font point-size="10" color="{FAINT}">{_escaped(line)}</font>' for d in details for line in broken(d)]
    return Label("<br/>".join(rows) or " ")


def titled(title: str, main: str, *details: str) -> Label:
    """A text in bold, under a title."""
    return Label("<br/>".join([*map(_escaped, broken(title)), label(main, *details, bold=True)]))


def paragraphs(texts: Iterable[str], width: int, heading: str = "") -> Label:
    """Running text, flush left."""
    wrap = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False).wrap
    lines = [f"<b>{_escaped(line)}</b>" for line in wrap(plain(heading))]
    lines += [_escaped(line) for text in texts for line in wrap(plain(text)) or [" "]]
    return Label("".join(f'{line}<br align="left"/>' for line in lines))


def broken(text: str) -> list[str]:
    """A name in lines of about even length, split between words, also those of snake_case and CamelCase."""
    text = shortened(plain(text), _LONGEST)
    if len(text) <= _UNBROKEN:
        return [text] if text else []
    width = len(text) // (len(text) // 24 + 1) + 4
    lines = [""]
    for word in _BREAKS.split(text):
        for start in range(0, len(word), _UNBROKEN):
            piece = word[start : start + _UNBROKEN]
            if lines[-1] and len(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return lines


def shortened(text: str, most: int) -> str:
    """With its middle left out: long names tend to differ at their ends."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def require_drawable(nodes: int) -> None:
    if nodes > MOST_NODES:
        raise BudgetError(f"the drawing would have {nodes:,} nodes or more; the limit is {MOST_NODES:,}")


def _escaped(text: str) -> str:
    # Graphviz reads \N as a node's name even here, and XML has no place for the last two code points of a plane.
    shown = re.sub("[\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], plain(text))
    return html.escape(shown).replace("\\", "\\\\").replace("]", "&#93;")


def _listed(attributes: dict[str, object]) -> str:
    pairs = [
        f"{key}=<{value}>" if isinstance(value, Label) else f'{key}="{value}"' for key, value in attributes.items()
    ]
    return f"[{', '.join(pairs)}]"
