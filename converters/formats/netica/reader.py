"""The meaning of a Netica file's nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from converters.formats.common.drafts import RECALL, Draft, Kind, assemble, by_name, define, once
from converters.formats.common.factors import blaming
from converters.formats.common.names import NOTE, original
from converters.formats.common.positions import position
from converters.formats.common.source import Source
from converters.formats.netica import tables
from converters.formats.netica.syntax import Block, parse
from vbsx.models import InfluenceDiagram, InputError, Numbers, ordering, warn
from vbsx.models.errors import listing
from vbsx.models.tables import cell_count

_KINDS: Mapping[str, Kind] = {"NATURE": "chance", "DECISION": "decision", "UTILITY": "utility"}
_CONSTANTS = ("CONSTANT", "ASSUME")
_FINDINGS = ("evidence", "value", "likelihood")


def read(source: Source) -> InfluenceDiagram:
    file = parse(source.text)
    nets = [each for each in file.blocks if each.type == "bnet"]
    if len(nets) != 1:
        raise InputError(
            f"a Netica file must hold one bnet, and this has {len(nets)}", line=nets[1].line if nets else 1
        )
    (net,) = nets
    blocks = (each for each in (*file.blocks, *net.blocks) if each.type in ("node", "param"))
    nodes = _inherited(once(blocks, lambda block: (block.name, block.line), _words))
    drafts = by_name(filter(None, map(_draft, nodes.values())))
    for name, draft in drafts.items():
        with blaming(name, draft.line):
            _define(draft, drafts, nodes)
    if saved := [name for name in drafts if any(key in nodes[name].fields for key in _FINDINGS)]:
        warn(f"the findings saved on {listing(saved)} were left out; give them with --evidence")
    note = net.inner("user", NOTE)
    return assemble(
        drafts,
        name=original(note, "name", net.text("title") or net.name),
        description=original(note, "description", net.text("comment")),
        recall=net.inner("user", RECALL) or "perfect",
    )


def _words(block: Block) -> object:
    return block.type, block.defined, block.classes, {key: each.items for key, each in block.fields.items()}


def _inherited(blocks: Sequence[Block]) -> dict[str, Block]:
    """The nodes, each with the fields that it lacks taken from the first of its classes that has them."""
    declared: dict[str, Block] = {}
    for block in blocks:
        if declared.setdefault(block.name, block) is not block:
            raise InputError("is declared more than once", node=block.name, line=block.line)
    for block in blocks:
        if unknown := [name for name in block.classes if name not in declared]:
            raise InputError(
                f"inherits from {listing(unknown)}, which is not defined", node=block.name, line=block.line
            )
    if any(block.classes for block in blocks):
        for name in ordering.topological({each.name: set(each.classes) for each in blocks}, what="the classes form"):
            sources = reversed([declared[name], *(declared[each] for each in declared[name].classes)])
            declared[name] = replace(declared[name], fields={k: v for each in sources for k, v in each.fields.items()})
    return {name: block for name, block in declared.items() if not block.defined}


def _draft(node: Block) -> Draft | None:
    kind = node.text("kind", "NATURE")
    if node.type == "param" or kind in (*_CONSTANTS, "DISCONNECTED"):
        return None
    with blaming(node.name, node.line):
        if kind not in _KINDS:
            raise InputError(f"has the unknown kind {kind[:40]!r}")
        states = [] if kind == "UTILITY" else tables.states_of(node)
        if kind != "UTILITY" and not states and node.text("discrete") == "FALSE":
            raise InputError("is continuous and has no levels; discretize it in Netica")
    note = node.inner("user", NOTE)
    place = position(original(note, "position", node.inner("visual", "center")), node.name, node.line)
    return Draft(_KINDS[kind], node.name, node.line, states, node.text("title"), node.text("comment"), place, note)


def _define(draft: Draft, drafts: Mapping[str, Draft], nodes: Mapping[str, Block]) -> None:
    node = nodes[draft.name]
    if any(delay.strip("0.") for delay in node.items("delays")):
        raise InputError("has links with a time delay; in Netica, choose Network > Expand Time and save again")
    parents = node.items("parents")
    sizes, cell = zip(*(_parent(name, drafts, nodes) for name in parents), strict=True) if parents else ((), ())
    define(drafts, draft.name, [name for name in parents if name in drafts], node.line)
    if draft.kind == "decision":  # its table is only the policy last found
        return
    rows = cell_count(sizes)
    table = tables.utilities(node, rows) if draft.kind == "utility" else tables.probabilities(node, draft.states, rows)
    if table and len(draft.parents) < len(parents):
        table = Numbers.derive(lambda cells: cells.reshape(*sizes, -1)[cell], table)
    draft.table = table


def _parent(name: str, drafts: Mapping[str, Draft], nodes: Mapping[str, Block]) -> tuple[int, int | slice]:
    """Its number of states, and those that count: a constant has just the one that it is set to."""
    if name in drafts:
        return max(len(drafts[name].states), 1), slice(None)
    if name not in nodes:
        raise InputError(f"has the parent {name[:40]!r}, which is not declared")
    node = nodes[name]
    if node.text("kind") not in _CONSTANTS or node.type == "param":
        raise InputError(f"has the disconnected parent {name!r}: this is a library fragment, not a whole net")
    with blaming(name, node.line):
        states = tables.states_of(node)
        if not (states and (setting := node.text("evidence") or node.text("value"))):
            raise InputError("is a constant with children, so it needs states and must be set to one")
        return len(states), tables.state_at(node, states, setting)
