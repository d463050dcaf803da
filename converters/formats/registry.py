"""The table of file formats, and reading and writing through it.

A format's module has `read(source) -> Model` and `write(model) -> str`. A format of several files returns their texts
by extension instead, the main file first.
"""

import os
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral
from pathlib import Path
from types import ModuleType
from typing import Literal

from converters.formats import detection
from converters.formats.common.losses import (
    keeping,
    maximising,
    node_extras,
    warn_dropped,
    warn_of_what_reading_resolved,
)
from converters.formats.common.saving import save
from converters.formats.common.source import Source, load
from converters.formats.detection import JSON, Marks
from converters.transforms.recall import forgotten
from vbsx.models import Criterion, DecisionAnalysisNetwork, DecisionTree, Model, Parameter
from vbsx.models.errors import InputError, listing, located, warn
from vbsx.models.slices import horizon_of


@dataclass(frozen=True)
class Format:
    """`forgets` says that the format's own program can honour limited recall, and `holds` what names it keeps."""

    name: str
    title: str
    extensions: tuple[str, ...]
    kind: Literal["diagram", "system", "tree"]
    marks: Marks
    writable: bool = True
    forgets: bool = False
    holds: tuple[type, ...] = ()

    @property
    def module(self) -> ModuleType:
        return import_module(f"converters.formats.{self.name}")


_NET = r"(?:net|(?:class|(?:\w+\s+)?(?:node|decision|utility))\s+[\w.]+)\s*+(?:%[^\n]*+\s*+)*+\{"
_UAI = r"(?:ID|LIMID|BAYES|MARKOV)\s+(?:\d|#|//)"
_ELVIRA_KEY = r"\b(?:default\s++node\s++states|kind-of-node|finite-states|relation\s[^{};=]{1,999}+\{)"
_ELVIRA = (
    rf"""(?:idiagram|id-with-svnodes|dan|uid)\b\s*+(?:"[^"]*+"|[^\s{{:]*+)[^{{:]*+\{{|bnet\b(?=[\s\S]*{_ELVIRA_KEY})"""
)
_NETICA = r"bnet\s|define\s+node\s|/#"
_TREE_KEY = r"""(?im)^[ \t]*+["']?(?:type|payoff|variables)["']?[ \t]*:"""

FORMATS = {
    each.name: each
    for each in (
        Format("hugin", "Hugin NET", (".net", ".oobn"), "diagram", Marks(opening=_NET), forgets=True),
        Format("xmlbif", "XMLBIF", (".bifxml", ".xmlbif", ".xml"), "diagram", Marks(("bif", "xmlbif")), forgets=True),
        Format("xdsl", "GeNIe XDSL", (".xdsl",), "diagram", Marks(("smile",))),
        Format(
            "pgmx",
            "ProbModelXML",
            (".pgmx",),
            "diagram",
            Marks(("probmodelxml",)),
            forgets=True,
            holds=(Parameter, Criterion),
        ),
        Format("uai", "UAI", (".uai",), "diagram", Marks(opening=_UAI), forgets=True),
        Format("netica", "Netica", (".dne", ".dnet"), "diagram", Marks(opening=_NETICA, key=r"~->\[DNET")),
        Format("elvira", "Elvira", (".elv",), "diagram", Marks(opening=_ELVIRA, key=_ELVIRA_KEY), writable=False),
        Format("bif", "BIF", (".bif",), "diagram", Marks(opening=r"network\b[^:{\n]*+\s*\{"), writable=False),
        # Before SilverDecisions, whose extension ends this one.
        Format(
            "native",
            "vbsx JSON",
            (".vbs.json",),
            "system",
            Marks(opening=JSON, key=r'"format"\s*:\s*"vbsx"'),
            holds=(Parameter, Criterion),
        ),
        Format(
            "silverdecisions",
            "SilverDecisions",
            (".json",),
            "tree",
            Marks(opening=JSON, key='"childEdges"'),
            holds=(Parameter, Criterion),
        ),
        Format("radiant", "Radiant YAML", (".yaml", ".yml"), "tree", Marks(key=_TREE_KEY), holds=(Parameter,)),
        Format("amua", "Amua", (".amua",), "tree", Marks(("model",)), writable=False),
    )
}
EXTENSIONS = tuple(extension for each in FORMATS.values() for extension in each.extensions)
"""In lower case, those of every format that can be read."""


def read(path: str | os.PathLike[str], *, tree: int | None = None, horizon: int | None = None) -> Model:
    """The model in a file of any format. `tree` picks one of several trees, counted from 1."""
    if horizon is not None and (isinstance(horizon, bool) or not isinstance(horizon, Integral) or horizon < 0):
        raise InputError(f"the horizon must be a whole number from 0, not {horizon!r}")
    with located(os.fspath(path)), detection.naming_the_program(Path(path)):
        source = load(Path(path), tree, None if horizon is None else int(horizon))
        found = FORMATS[detect(source)]
        if tree is not None and found.kind != "tree":
            raise InputError(f"--tree picks one of several decision trees, but this is a {found.title} file")
        model: Model = found.module.read(source)
        if horizon is not None and horizon_of(model) is None:
            raise InputError(f"--horizon sets the last time slice or cycle, but this {found.title} file has none")
        return model


def write(model: Model, path: str | os.PathLike[str], *, to: str | None = None) -> None:
    """Save a model in the format that `to` names, by name or extension, or else that the path's extension does."""
    with located(os.fspath(path)):
        main = Path(path)
        chosen = target(main, to)
        warn_of_what_reading_resolved(model)
        written = chosen.module.write(_as_held_by(chosen, keeping(model, chosen.holds, chosen.title)))
        if isinstance(written, str):
            save({main: written})
            return
        (_, text), *others = written.items()
        if not main.name or main.suffix.lower() in dict(others):
            raise InputError(f"{chosen.title} takes several files; name the {chosen.extensions[0]} one")
        save({main: text} | {main.with_suffix(extension): text for extension, text in others})


def detect(source: Source) -> str:
    """The name of a file's format. The extension counts only where the content is too damaged to tell."""
    named = _by_extension(source.path.name)
    marks = {name: each.marks for name, each in FORMATS.items()}
    if name := detection.by_content(source, marks, named.name if named else None):
        return name
    if source.path.suffix.lower() in (".id", ".pvo"):
        raise InputError(f"this is one part of a UAI model; give {source.path.with_suffix('.uai').name} instead")
    if named:
        return named.name
    titles = ", ".join(each.title for each in FORMATS.values())
    raise InputError(
        f"the format is not recognised: the file starts with {source.text.lstrip()[:30]!r}. Read: {titles}"
    )


def target(path: Path, to: str | None = None) -> Format:
    """The format that `write` would use."""
    chosen = _by_extension(path.name) if to is None else FORMATS.get(to.lower()) or _by_extension(f".{to}")
    if chosen and chosen.writable:
        return chosen
    choices = ", ".join(f"{each.name} ({each.extensions[0]})" for each in FORMATS.values() if each.writable)
    if chosen:
        raise InputError(f"{chosen.title} is read but not written; choose one of {choices}")
    fault = "the extension names no format" if to is None else f"there is no format {to!r}"
    raise InputError(f"{fault}; give --to one of {choices}")


def _by_extension(name: str) -> Format | None:
    return next((each for each in FORMATS.values() if name.lower().endswith(each.extensions)), None)


def _as_held_by(chosen: Format, model: Model) -> Model:
    from converters.transforms import convert
    from converters.transforms.constraints import unconstrained

    if isinstance(model, DecisionAnalysisNetwork):
        network, model = model, convert.to_tree(model)
        warn(
            f"a decision analysis network is written to {chosen.title} by way of its tree: "
            "the MEU stays, but not its own variables, tables and revelations"
        )
        warn_dropped(chosen.title, node_extras(network.nodes))
    if chosen.kind != "tree":
        model = unconstrained(model, chosen.title)
    if chosen.kind == "system":
        return convert.to_system(model)
    if chosen.kind == "tree" and isinstance(model, DecisionTree):
        return convert.to_tree(model)
    diagram = convert.to_diagram(model)
    if chosen.kind == "tree":
        tree = convert.to_tree(diagram)
        warn_dropped(chosen.title, node_extras(diagram.nodes))
        return tree
    if not diagram.nodes:
        raise InputError(f"the model has no nodes, and {chosen.title} needs one")
    if not chosen.forgets and (forgetful := forgotten(diagram)):
        warn(
            f"{chosen.title} has no limited recall: only vbsx heeds the mark in this file. Other programs will let "
            f"{listing(forgetful)} see more than the drawn arcs, and may find a higher MEU"
        )
    return maximising(diagram, chosen.title)
