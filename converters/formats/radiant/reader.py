"""Reading Radiant YAML."""

from fractions import Fraction
from typing import NamedTuple

from converters.formats.common.definitions import parameters_in
from converters.formats.common.source import Source
from converters.formats.common.tree_reading import BranchDraft, NodeDraft, chosen_tree, distribution, read_tree
from converters.formats.radiant import yamltext
from converters.formats.radiant.names import LONGEST_LABEL, UNNAMED
from converters.formats.radiant.variables import Sheet, sheet_of
from converters.formats.radiant.yamltext import RESERVED, Entries
from vbsx.models import ChanceNode, DecisionNode, DecisionTree, InputError, warn
from vbsx.models.formulas import Quantity

_KINDS = {"decision": DecisionNode, "chance": ChanceNode}


class _Node(NamedTuple):
    """A mapping, split into its reserved keys and its branches. The root's `name` is that of the tree."""

    sheet: Sheet
    line: int
    fields: Entries
    branches: list[tuple[str, Entries, int]]
    is_root: bool

    def text(self, key: str) -> str:
        return str(self.fields[key].value).strip() if key in self.fields else ""

    def note(self, kind: str, key: str) -> str:
        return self.sheet.notes.get((kind, self.fields[key].line), "") if key in self.fields else ""

    def number(self, key: str, owner: str) -> Quantity:
        if not (formula := self.text(key)):
            raise InputError(f"{owner} has no value for {key!r}", line=self.line)
        try:
            return self.sheet.calculator.value(formula, self.sheet.scope)
        except InputError as error:
            raise InputError(f"{key!r} of {owner}: {error.cause}", line=error.line or self.fields[key].line) from None

    def ignore(self, key: str, where: str) -> None:
        if key in self.fields:
            warn(f"{key!r} is ignored {where}, as in Radiant", line=self.fields[key].line)

    def gain(self, owner: str) -> Quantity:
        """What arriving at this inner node adds to the path."""
        return -self.number("cost", owner) if "cost" in self.fields else Fraction(0)


def read(source: Source) -> DecisionTree:
    documents = yamltext.parse(source.text)
    root = _root(sheet_of(source, documents[chosen_tree(len(documents), source.tree)]))
    parameters = parameters_in(root.sheet.scope, root.sheet.variables)
    name = str(root.fields["name"].value) if "name" in root.fields else ""
    return DecisionTree(
        read_tree(root, _read_node),
        name=root.sheet.notes.get(("name", root.fields["name"].line), name) if name == UNNAMED else name,
        description=root.note("description", "name"),
        payoff=root.gain("the root"),
        parameters=parameters,
    )


def _root(sheet: Sheet) -> _Node:
    entries = {key: entry for key, entry in sheet.root.items() if key.lower() != "variables"}
    return _split(sheet, entries, min((entry.line for entry in sheet.root.values()), default=1), is_root=True)


def _split(sheet: Sheet, entries: Entries, line: int, *, is_root: bool = False) -> _Node:
    node = _Node(sheet, line, {}, [], is_root)
    for key, entry in entries.items():
        if isinstance(entry.value, dict):
            node.branches.append((key, entry.value, entry.line))
        elif (field := key.lower()) in node.fields:
            raise InputError(f"the key {key!r} is repeated", line=entry.line)
        elif field in RESERVED:
            node.fields[field] = entry
        elif key == "tree":
            raise InputError(
                f"'tree: {entry.value[:40]}' refers to another tree; that is not supported", line=entry.line
            )
        elif entry.value:
            warn(f"{key[:40]!r} is ignored: it is neither a branch nor one of {', '.join(RESERVED)}", line=entry.line)
        else:
            raise InputError(f"the path has no end: nothing is indented under {key[:40]!r}", line=entry.line)
    return node


def _read_node(node: _Node) -> NodeDraft[_Node]:
    try:
        return _draft(node)
    except InputError as error:
        error.line = error.line or node.line
        if node.sheet.callers:
            error.file = error.file or str(node.sheet.source.path)
        raise


def _draft(node: _Node) -> NodeDraft[_Node]:
    kind = _KINDS.get(node.text("type").lower())
    if kind is None:
        found = repr(node.text("type")[:40]) if node.text("type") else "none"
        raise InputError(f"a node needs 'type: decision' or 'type: chance'; found {found}")
    if not node.branches:
        raise InputError(f"the path has no end: the {node.text('type')} node has no branches")
    node.ignore("payoff", "on a node with branches")
    branches, chances = [], []
    for label, entries, line in node.branches:
        child = _split(node.sheet, entries, line)
        original = node.sheet.notes.get(("branch", line), label)
        # A label that was edited since it was written is the user's.
        branches.append(_branch(original if label.startswith(original[:LONGEST_LABEL] or "(") else label, child))
        if kind is ChanceNode:
            chances.append(child.number("p", f"branch {label!r}"))
        else:
            child.ignore("p", "below a decision")
    name = node.note("node", "type") or ("" if node.is_root else node.text("name"))
    return NodeDraft(kind, name, branches, distribution(chances))


def _branch(label: str, child: _Node) -> BranchDraft[_Node]:
    owner = f"branch {label!r}"
    if child.branches or child.text("type").lower() not in ("", "terminal"):
        return BranchDraft(label, child, child.gain(owner))
    child.ignore("cost", "on a leaf")
    if subtree := child.sheet.subtree(child.text("payoff")):
        root = _root(subtree)
        return BranchDraft(label, root, root.gain(owner))
    return BranchDraft(label, None, child.number("payoff", owner))
