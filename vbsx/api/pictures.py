"""Drawings, charts and the HTML report."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from comparators.compare import compare
from converters.formats.common.saving import save
from converters.transforms.convert import checked
from vbsx.api.files import FilePath
from vbsx.api.solving import prepared
from vbsx.models import InputError, Model
from vbsx.models.errors import located
from vbsx.solving.options import Keywords
from vbsx.solving.results import Comparison
from vbsx.views.drawing import LEAVES
from vbsx.views.drawing.images import FORMATS, image
from vbsx.views.drawing.kinds import default_kind, graph_of


def draw(
    model: Model, path: FilePath, *, kind: str | None = None, leaves: int = LEAVES, **options: Unpack[Keywords]
) -> None:
    """Save a picture as .svg, .png, .pdf or .dot. All but the last need the `draw` extra.

    `kind` is "diagram", "network", "fusion", "tree" or "strategy"; by default, what the model is. A tree is
    folded down to `leaves` ends.

    >>> vbsx.draw(vbsx.read("fixtures/oil.net"), "oil.dot", kind="network")
    """
    image_format = _extension(path, FORMATS)
    kind = kind or default_kind(checked(model))
    with prepared(model, options, for_utility=kind in ("fusion", "tree", "strategy")) as (case, _):
        _save(path, image(graph_of(case, kind, leaves), image_format, case.options.budget.seconds))


def plot(result: object, path: FilePath) -> None:
    """Save the chart of an analysis as .svg. It needs no extra.

    >>> vbsx.plot(vbsx.information(vbsx.read("fixtures/oil.net")), "oil.svg")
    """
    from vbsx.views.charted import chart_of

    _extension(path, ("svg",))
    _save(path, chart_of(result).markup + "\n")


def report(
    model: Model, path: FilePath, *, title: str = "", warnings: Sequence[str] = (), **options: Unpack[Keywords]
) -> Comparison:
    """Save one self-contained page on a model and its solution, and give the comparison that it shows.

    `warnings` are listed with those that solving raises: pass the ones from reading the file.

    >>> vbsx.report(vbsx.read("fixtures/oil.net"), "oil.html").agree
    True
    """
    from vbsx.views.report import page

    _extension(path, ("html", "htm"))
    with prepared(model, options) as (case, raised):
        comparison = compare(case)
        comparison = replace(comparison, warnings=tuple(dict.fromkeys([*warnings, *raised])))
        _save(path, page(case, comparison, title))
    return comparison


def _extension(path: FilePath, allowed: Sequence[str]) -> str:
    extension = Path(path).suffix.lower().removeprefix(".")
    if extension not in allowed:
        *others, last = (f".{each}" for each in allowed)
        endings = f"{', '.join(others)} or {last}" if others else last
        raise InputError(f"the name must end in {endings}", file=os.fspath(path))
    return extension


def _save(path: FilePath, content: str | bytes) -> None:
    with located(os.fspath(path)):
        save({Path(path): content})
