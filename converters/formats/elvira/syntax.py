"""An Elvira file as statements: what it says, before any name is looked up."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from converters.formats.common.drafts import once
from converters.formats.common.factors import blaming
from converters.formats.common.tokens import Token
from converters.formats.elvira.tokens import Tokens

MAX_NESTING = 64
"""Of the cases of a tree, the brackets of a constraint, and super-value nodes."""

_KINDS = ("bnet", "idiagram", "id-with-svnodes")


class Keyed(NamedTuple):
    """A table that gives each number with its states."""

    cells: list[tuple[list[Token], str]]


class Split(NamedTuple):
    """A tree: for each state of `variable`, a number or another split."""

    variable: Token
    cases: list[tuple[Token, "Split | Token"]]


class Function(NamedTuple):
    name: str
    arguments: list[str]


class Member(NamedTuple):
    """The claim that a variable is in one of some states."""

    variable: Token
    states: list[Token]


class Connective(NamedTuple):
    mark: str
    operands: list["Connective | Member"]


Values = str | Keyed | Split | Function | Connective | Member
"""A plain table is the text of its numbers."""


@dataclass
class Statement:
    """The network, a node, a link or a relation. A property has a word, or a list of them, under a lower-case key."""

    names: list[str]
    line: int
    properties: dict[str, list[str]] = field(default_factory=dict)
    values: Values | None = None
    source: str = ""

    def get(self, key: str, default: str = "") -> str:
        return " ".join(self.properties.get(key, [default]))


class Document(NamedTuple):
    kind: str
    network: Statement
    nodes: list[Statement]
    links: list[Statement]
    relations: list[Statement]


def parse(text: str) -> Document:
    tokens = Tokens(text)
    kind, line = tokens.next.text.lower(), tokens.next.line
    if kind in ("dan", "uid"):
        raise tokens.fault(f"Elvira's networks of type {kind} are not supported; {', '.join(_KINDS)} are")
    if not any(map(tokens.skip_word, _KINDS)):
        raise tokens.unexpected(" or ".join(_KINDS))
    document = Document(kind, Statement([each.text for each in tokens.names("{")], line), [], [], [])
    groups = {"node": document.nodes, "link": document.links, "relation": document.relations}
    while not tokens.skip("}"):
        if tokens.skip(";"):
            continue
        word = tokens.name("a node, a link, a relation or '}'").text.lower()
        if word in groups:
            start = tokens.next.offset
            groups[word].append(statement := _statement(tokens, word))
            statement.source = text[start : tokens.next.offset]
        else:
            _property(tokens, document.network, word)
    if tokens.next.kind != "end":
        raise tokens.unexpected("the end of the file")
    return document._replace(nodes=_once(document.nodes), relations=_once(document.relations))


def _once(statements: list[Statement]) -> list[Statement]:
    def words(statement: Statement) -> list[str]:
        # Without the comments that stand between it and the next.
        return (statement.source.rpartition("}")[0] or statement.source.partition(";")[0]).split()

    return once(statements, lambda each: (" ".join(each.names), each.line), words)


def _statement(tokens: Tokens, word: str) -> Statement:
    first = tokens.name()
    statement = Statement([first.text], first.line)
    with blaming(first.text, first.line):
        while word != "node" and tokens.next.kind in ("word", "string", ","):
            tokens.skip(",")
            statement.names.append(tokens.name().text)
        if word == "node" and tokens.skip("("):
            statement.properties["type-of-variable"] = [each.text for each in tokens.names(")")]
        if not tokens.skip(";"):
            tokens.expect("{")
            while not tokens.skip("}"):
                if not tokens.skip(";"):
                    _property(tokens, statement, tokens.name("a property or '}'").text.lower())
    return statement


def _property(tokens: Tokens, owner: Statement, key: str) -> None:
    if key == "default" and tokens.skip_word("node") and tokens.skip_word("states"):
        key = "states"
    tokens.expect("=")
    if key == "values":
        if owner.values is not None:
            raise tokens.fault("its values are given twice")
        owner.values = _values(tokens)
    elif tokens.skip("("):
        owner.properties[key] = [each.text for each in tokens.names(")")]
    else:
        owner.properties[key] = [each.text for each in tokens.names(";")]


def _values(tokens: Tokens) -> Values:
    if tokens.skip_word("function"):
        name = tokens.name().text
        tokens.expect("(")
        return Function(name, [each.text for each in tokens.names(")")])
    if tokens.next.text.lower() not in _FORMS:
        form = tokens.name("a table")
        raise tokens.fault(f"values of the form {form.text[:40]!r} are not supported")
    read = _FORMS[tokens.take().text.lower()]
    tokens.expect("(")
    values = read(tokens)
    tokens.expect(")")
    return values


def _table(tokens: Tokens) -> str | Keyed:
    if numbers := tokens.take_numbers():
        return numbers
    keyed, cells = tokens.next.kind == "[", []
    while tokens.next.kind != ")":
        if tokens.next.text.lower() == "default":
            raise tokens.fault("a table with a default is not supported, since Elvira drops it; give every cell")
        key = []
        if keyed:
            tokens.expect("[")
            key = list(tokens.names("]"))
            tokens.expect("=")
        cells.append((key, _cell(tokens)))
        tokens.skip(",")
    return Keyed(cells) if keyed else " ".join(number for _, number in cells)


def _cell(tokens: Tokens) -> str:
    if tokens.next.kind not in ("word", "#"):
        raise tokens.unexpected("a number")
    number = tokens.take().text
    while tokens.skip("|"):  # a range or a name, which changes no value
        tokens.name("a range or a name")
        if tokens.skip("("):
            list(tokens.names(")"))
    return number


def _tree(tokens: Tokens) -> Split | str:
    tree = _subtree(tokens, 0)
    return tree if isinstance(tree, Split) else tree.text


def _subtree(tokens: Tokens, depth: int) -> Split | Token:
    _require_shallow(tokens, depth)
    tree: Split | Token
    if tokens.skip_word("case"):
        tree = Split(tokens.name(), [])
        tokens.expect("{")
        while not tokens.skip("}"):
            state = tokens.name("a state or '}'")
            tokens.expect("=")
            tree.cases.append((state, _subtree(tokens, depth + 1)))
    else:
        tree = tokens.name("a number or 'case'")
    tokens.skip(";")
    return tree


def _claim(tokens: Tokens, depth: int = 0) -> Connective | Member:
    premise = _joined(tokens, "|&", depth)
    if tokens.next.kind not in ("->", "<->"):
        return premise
    return Connective(tokens.take().kind, [premise, _joined(tokens, "|&", depth)])


def _joined(tokens: Tokens, marks: str, depth: int) -> Connective | Member:
    """Operands between the first of `marks`; the others bind tighter."""
    if not marks:
        return _simple_claim(tokens, depth)
    operands = [_joined(tokens, marks[1:], depth)]
    while tokens.skip(marks[0]):
        operands.append(_joined(tokens, marks[1:], depth))
    return Connective(marks[0], operands) if operands[1:] else operands[0]


def _simple_claim(tokens: Tokens, depth: int) -> Connective | Member:
    _require_shallow(tokens, depth)
    if tokens.skip("!"):
        return Connective("!", [_simple_claim(tokens, depth + 1)])
    if tokens.skip("("):
        inner = _claim(tokens, depth + 1)
        tokens.expect(")")
        return inner
    variable, negated = tokens.name("a variable"), tokens.skip("!")
    if not tokens.skip_word("in"):
        raise tokens.unexpected("'in'")
    tokens.expect("{")
    member = Member(variable, list(tokens.names("}")))
    return Connective("!", [member]) if negated else member


def _require_shallow(tokens: Tokens, depth: int) -> None:
    if depth > MAX_NESTING:
        raise tokens.fault(f"its values nest beyond the limit of {MAX_NESTING} levels")


_FORMS: dict[str, Callable[[Tokens], Values]] = {
    "table": _table,
    "generalizedtable": _table,
    "tree": _tree,
    "logical-expression": _claim,
}
