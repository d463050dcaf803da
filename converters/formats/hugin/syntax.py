"""The grammar of the NET language: from tokens to blocks of attributes."""

from dataclasses import dataclass, field

from converters.formats.common.drafts import Kind
from converters.formats.common.tokens import Token
from converters.formats.hugin.tokens import Tokens

_KINDS: dict[str, Kind] = {"node": "chance", "decision": "decision", "utility": "utility"}
_UNSUPPORTED = {
    "continuous": "is a continuous node",
    "function": "is a function node",
    "instance": "is an instance of a class",
    "temporal": "is a temporal clone, a node of another time slice",
}
# A repeat of any other attribute cannot change the model.
_DECISIVE = ("states", "data")

Attributes = dict[str, list[Token]]
"""By lower-case name, the tokens of each value. That of `data` is one token that holds all its numbers."""


@dataclass(frozen=True)
class Declaration:
    kind: Kind
    name: Token
    attributes: Attributes


@dataclass(frozen=True)
class Potential:
    name: Token
    parents: list[str]
    attributes: Attributes


@dataclass
class Net:
    class_name: str = ""
    attributes: Attributes = field(default_factory=dict)
    declarations: list[Declaration] = field(default_factory=list)
    potentials: list[Potential] = field(default_factory=list)


def parse(text: str) -> Net:
    tokens, net = Tokens(text), Net()
    if _is_class(tokens.next):
        _class(tokens, net)
        if _is_class(second := tokens.next):
            while _is_class(tokens.next):  # most likely one holds an instance, which is the better thing to report
                _class(tokens, Net())
            raise tokens.fault("the file has several classes; only a single one is read", second)
    else:
        while tokens.next.kind != "end":
            _block(tokens, tokens.expect("word", "'net', 'node', 'decision', 'utility' or 'potential'"), net)
    tokens.expect("end", "the end of the file")
    return net


def words(value: list[Token]) -> list[list[str]]:
    """An attribute's value, whatever its place and layout."""
    return [[token.text] if token.kind == "string" else token.text.split() for token in value]


def _is_class(token: Token) -> bool:
    return token.kind == "word" and token.text.lower() == "class"


def _class(tokens: Tokens, net: Net) -> None:
    tokens.take()
    net.class_name = tokens.expect("word", "the name of the class").text
    tokens.expect("{")
    while not tokens.skip("}"):
        word = tokens.expect("word", "a node, a potential, an attribute or '}'")
        if tokens.next.kind == "=":
            _attribute(tokens, word, net.attributes, None)
        else:
            _block(tokens, word, net)


def _block(tokens: Tokens, word: Token, net: Net) -> None:
    if word.text.lower() == "discrete":
        word = tokens.expect("word", "'node' or 'decision'")
    keyword = word.text.lower()
    if keyword == "net":
        net.attributes |= _attributes(tokens, None)
    elif keyword == "potential":
        net.potentials.append(_potential(tokens))
    elif keyword in _KINDS:
        name = tokens.expect("word", "the node's name")
        net.declarations.append(Declaration(_KINDS[keyword], name, _attributes(tokens, name.text)))
    elif keyword in _UNSUPPORTED:
        while tokens.next.text.lower() in (*_KINDS, *_UNSUPPORTED, "discrete"):
            tokens.take()
        node = tokens.next.text.partition(":")[0]
        raise tokens.fault(f"{_UNSUPPORTED[keyword]}, which is not supported", word, node or None)
    else:
        raise tokens.fault(f"expected 'node', 'decision', 'utility' or 'potential', found {word.text[:40]!r}", word)


def _potential(tokens: Tokens) -> Potential:
    tokens.expect("(")
    name = tokens.expect("word", "the node's name")
    if tokens.next.kind == "word":
        raise tokens.unexpected("'|' or ')' (joint potentials, as in chain graphs, are not supported)", name.text)
    parents = []
    if tokens.skip("|"):
        while tokens.next.kind == "word":
            parents.append(tokens.take().text)
            tokens.skip(",")
    tokens.expect(")", "a parent or ')'" if parents else "'|' or ')'", name.text)
    return Potential(name, parents, _attributes(tokens, name.text, with_data=True))


def _attributes(tokens: Tokens, node: str | None, *, with_data: bool = False) -> Attributes:
    attributes: Attributes = {}
    tokens.expect("{", node=node)
    while not tokens.skip("}"):
        _attribute(tokens, tokens.expect("word", "an attribute or '}'", node), attributes, node, with_data=with_data)
    return attributes


def _attribute(tokens: Tokens, name: Token, into: Attributes, node: str | None, *, with_data: bool = False) -> None:
    key = name.text.lower()
    earlier = into.get(key)
    tokens.expect("=", f"'=' after {name.text[:40]!r}", node)
    if with_data and key == "data" and node:
        first = tokens.next
        into[key] = [first._replace(text=tokens.take_data(node))]
    else:
        into[key] = _value(tokens, node)
    if key in _DECISIVE and earlier is not None and words(earlier) != words(into[key]):
        raise tokens.fault(f"has {key!r} twice", name, node)
    tokens.expect(";", node=node)


def _value(tokens: Tokens, node: str | None) -> list[Token]:
    """A word, a run of strings, or whatever stands between matching parentheses: a list or expressions."""
    if tokens.next.kind == "word":
        return [tokens.take()]
    value = []
    while tokens.next.kind == "string":
        value.append(tokens.take())
    if value:
        return value
    tokens.expect("(", "a value", node)
    depth = 1
    while depth := depth + (tokens.next.kind == "(") - (tokens.next.kind == ")"):
        if tokens.next.kind in ("end", ";", "{", "}"):
            raise tokens.unexpected("')'", node)
        value.append(tokens.take())
    tokens.take()
    return value
