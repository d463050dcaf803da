"""Reading UAI files. They have no names: variables become X0, X1, ... by number, utilities U0, U1, ..."""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from pathlib import Path

from converters.formats.common.drafts import Draft, assemble, define, numbers, warn_of_agrum_order
from converters.formats.common.source import Source, load
from converters.formats.uai.words import Words
from vbsx.models import InfluenceDiagram, Numbers
from vbsx.models.errors import InputError, listing, located, warn
from vbsx.models.tables import cell_count

MAX_STATES = 5_000_000
"""Over all variables. The format gives only their number, so a few bytes could ask for any amount of memory."""

_AGRUM_SCOPE = re.compile(r"^1 [0-9]+   # \S", re.MULTILINE)  # it notes each variable's name after its scope


@dataclass
class _Function:
    """`role` is P for a probability, U for a utility, D for a decision's scope, or empty until the .id file says."""

    role: str
    scope: list[int]
    line: int
    table: Numbers | None = None


def read(source: Source) -> InfluenceDiagram:
    words = Words(source.text)
    header = words.take("the header").upper()
    if header == "MARKOV":
        raise words.fault("a MARKOV network is undirected; only the types ID, LIMID and BAYES are read")
    if header not in ("ID", "LIMID", "BAYES"):
        raise words.fault(f"expected ID, LIMID or BAYES, found {header[:40]!r}")
    sizes = [words.count("a variable's size") for _ in range(words.count("the number of variables"))]
    if header == "BAYES":
        network = _drafts(sizes, "C" * len(sizes), _plain_functions(words, sizes, "P"))
        if _AGRUM_SCOPE.search(source.text):
            warn_of_agrum_order(network)
        return assemble(network)
    read_dialect = _tagged if words.peek().isalpha() else _triple_or_counted
    drafts, order = read_dialect(source.path, words, sizes, header == "LIMID")
    return assemble(drafts, decision_order=order or None, recall="limited" if header == "LIMID" else "perfect")


_Read = tuple[dict[str, Draft], list[str]]


def _triple_or_counted(path: Path, words: Words, sizes: list[int], limited: bool) -> _Read:
    # Nothing marks the counted dialect, but one layout does not parse as the other.
    try:
        functions = _plain_functions(copy(words), sizes, "")
    except InputError as error:
        if _has_three_counts(copy(words), len(sizes)):
            try:
                return _counted(words, sizes), []
            except InputError:
                if not _companion(path, ".id").exists():
                    raise
        raise error from None
    with located(str(identities := _required(path, ".id"))):
        kinds = _identities(Words(load(identities).text), len(sizes), functions)
    with located(str(ordering := _required(path, ".pvo"))):
        blocks = _blocks(Words(load(ordering).text), kinds)
    drafts = _drafts(sizes, kinds, functions)
    seen: list[int] = []
    for block in blocks:
        if kinds[block[0]] == "D":
            for index in block:
                drafts[_name(index)].parents = list(map(_name, seen))
        # Under perfect recall, neighbouring blocks of chance variables are observed together.
        if limited or kinds[block[0]] == "D" or (seen and kinds[seen[0]] == "D"):
            seen = []
        seen += block
    return drafts, [_name(index) for block in blocks for index in block if kinds[index] == "D"]


def _has_three_counts(words: Words, variables: int) -> bool:
    try:
        return words.count("a count") + words.count("a count") == variables
    except InputError:
        return False


def _counted(words: Words, sizes: list[int]) -> dict[str, Draft]:
    counts = {role: words.count("a number of functions") for role in "PDU"}
    functions = [_function(words, role, sizes) for role, count in counts.items() for _ in range(count)]
    _read_tables(words, [each for each in functions if each.role != "D"], sizes)
    decisions = {index for each in functions if each.role == "D" for index in each.scope[-1:]}
    return _drafts(sizes, ["D" if index in decisions else "C" for index in range(len(sizes))], functions)


def _tagged(_: Path, words: Words, sizes: list[int], limited: bool) -> _Read:
    kinds = [words.letter("CD", "a variable's kind") for _size in sizes]
    order = [] if limited else [words.variable(len(sizes)) for _size in sizes]
    if not limited:
        _require_each_once(words, order, len(sizes))
    count = words.count("the number of functions")
    functions = [_function(words, words.letter("PDU", "a function's kind"), sizes) for _each in range(count)]
    _read_tables(words, functions, sizes)
    drafts = _drafts(sizes, kinds, functions)
    timeline = [drafts[_name(index)] for index in order]
    _follow_order(timeline)
    return drafts, [draft.name for draft in timeline if draft.kind == "decision"]


def _follow_order(timeline: list[Draft]) -> None:
    """The dialect says twice what a decision sees, in its scope and in the order. Its solver goes by the order."""
    past: set[str] = set()
    fresh: list[str] = []
    for draft in timeline:
        if draft.kind == "decision":
            if late := [name for name in draft.parents if name not in past]:
                raise InputError(
                    f"observes {listing(late)}, which the order puts later", node=draft.name, line=draft.line
                )
            if unlisted := [name for name in fresh if name not in draft.parents]:
                warn(f"also observes {listing(unlisted)}, as the order has it", node=draft.name, line=draft.line)
            draft.parents, fresh = [*draft.parents, *unlisted], []
        else:
            fresh.append(draft.name)
        past.add(draft.name)


def _plain_functions(words: Words, sizes: list[int], role: str) -> list[_Function]:
    functions = [_function(words, role, sizes) for _ in range(words.count("the number of functions"))]
    _read_tables(words, functions, sizes)
    return functions


def _function(words: Words, role: str, sizes: list[int]) -> _Function:
    scope = [words.variable(len(sizes)) for _ in range(words.count("the length of a scope"))]
    return _Function(role, scope, words.line)


def _read_tables(words: Words, functions: list[_Function], sizes: list[int]) -> None:
    for function in functions:
        what = f"the table of the function on line {function.line}"
        try:
            cells = 0 if function.role == "D" else cell_count(sizes[index] for index in function.scope)
        except InputError as error:
            raise InputError(f"a function is too large: {error.cause}", line=function.line) from None
        length = words.count(f"the length of {what}")
        if length != cells:
            raise words.fault(f"wrong table size: {what} has {length} numbers, where its scope needs {cells}")
        line = words.line
        function.table = numbers(words.span(length, what), None, line)
    words.finish()


def _companion(path: Path, extension: str) -> Path:
    candidates = [path.with_suffix(spelling) for spelling in (extension, extension.upper(), extension.title())]
    return next((each for each in candidates if each.exists()), candidates[0])


def _required(path: Path, extension: str) -> Path:
    found = _companion(path, extension)
    if not found.exists():
        raise InputError(f"a UAI diagram is three files (.uai, .id and .pvo), and {found.name} is not beside this one")
    return found


def _identities(words: Words, variables: int, functions: list[_Function]) -> list[str]:
    """The kind of each variable. Sets the role of each function."""
    _require_count(words, "variables", variables)
    kinds = [words.letter("CD", "a variable's kind") for _ in range(variables)]
    _require_count(words, "functions", len(functions))
    for function in functions:
        function.role = words.letter("PCU", "a function's kind").replace("C", "P")
    words.finish()
    return kinds


def _blocks(words: Words, kinds: list[str]) -> list[list[int]]:
    """The blocks of a .pvo file, earliest first."""
    _require_count(words, "variables", len(kinds))
    words.letter(";", "a semicolon")
    count = words.count("the number of blocks")
    blocks = []
    while words.peek():
        words.letter(";", "a semicolon")
        block = []
        while words.peek() not in (";", ""):
            block.append(words.variable(len(kinds)))
        if len({kinds[index] for index in block}) > 1:
            raise words.fault("a block mixes chance and decision variables, which leaves their order open")
        blocks.append(block)
    filled = [block for block in blocks if block]
    if not len(filled) <= count <= len(blocks):
        raise words.fault(f"the file announces {count} blocks and has {len(filled)}")
    _require_each_once(words, [index for block in filled for index in block], len(kinds))
    return filled[::-1]


def _require_count(words: Words, what: str, expected: int) -> None:
    count = words.count(f"the number of {what}")
    if count != expected:
        raise words.fault(f"this file has {count} {what} and the .uai file has {expected}")


def _require_each_once(words: Words, order: list[int], variables: int) -> None:
    if missing := sorted(set(range(variables)).difference(order)):
        raise words.fault(f"the order leaves out the variables {listing(missing)}")
    if len(order) > variables:
        raise words.fault("the order has a variable more than once")


def _drafts(sizes: list[int], kinds: Sequence[str], functions: list[_Function]) -> dict[str, Draft]:
    if sum(sizes) > MAX_STATES:
        raise InputError(f"the variables have more than the limit of {MAX_STATES:,} states in all")
    states = {size: tuple(map(str, range(size))) for size in set(sizes)}
    drafts = {
        _name(index): Draft("decision" if kind == "D" else "chance", _name(index), None, states[size])
        for index, (size, kind) in enumerate(zip(sizes, kinds, strict=True))
    }
    for function in functions:
        scope = [_name(index) for index in function.scope]
        if function.role == "U":
            name = f"U{len(drafts) - len(sizes)}"
            drafts[name] = Draft("utility", name, function.line, parents=scope, table=function.table)
        elif not scope or (function.role == "D") != (kinds[function.scope[-1]] == "D"):
            wanted = "decision" if function.role == "D" else "chance"
            raise InputError(f"the scope of this function must end with a {wanted} variable", line=function.line)
        else:
            define(drafts, scope[-1], scope[:-1], function.line).table = function.table
    return drafts


def _name(index: int) -> str:
    return f"X{index}"
