"""BIF text in the one layout that pgmpy reads whole. It passes over anything else without a word."""

import re

from vbsx.models.errors import InputError, listing
from vbsx.models.nodes import repeated

# An opening that is never closed takes the rest of the text, which keeps the search linear.
_COMMENT = re.compile(r'("[^"\n]*")|/\*.*?(?:\*/|\Z)|//[^\n]*', re.DOTALL)
_PROPERTY = re.compile(r'(?<=[{;}])\s*+property\s(?:"[^"\n]*"|[^;])*+;?')
_BLOCK = re.compile(r"(network|variable|probability)\b([^{}]*+)\{((?:[^{}]++|\{[^{}]*+\})*+)\}[\s;]*")
_NUMBERS = r"(?:[ ,]*+[-+.0-9eE]++)++ ?"
_TABLE = re.compile(rf"(?:table {_NUMBERS};? ?|(?:\([^()]*+\){_NUMBERS};? ?)*+)")


def regular_bif(text: str) -> str:
    """Each block on lines of its own, without comments and properties. What pgmpy would misread is refused."""
    text = _COMMENT.sub(lambda comment: comment[1] or "\n" * comment[0].count("\n"), text)
    text = _PROPERTY.sub(lambda entry: "\n" * entry[0].count("\n"), text)
    subjects: dict[str, str] = {}  # by block, so that one repeated word for word counts once
    at = len(text) - len(text.lstrip())
    while at < len(text):
        block = _BLOCK.match(text, at)
        kind, head, body = (" ".join(part.split()) for part in block.groups()) if block else ("", "", "")
        fault = _table_fault(head, body) if kind == "probability" else None
        if fault or not block:
            cause = fault or "expected a whole network, variable or probability block"
            raise InputError(cause, line=text.count("\n", 0, at) + 1)
        subjects[f"{kind} {head} {{\n{body}\n}}\n"] = f"{kind} {head.partition('|')[0].strip('() ')}"
        at = block.end()
    if twice := repeated(subjects.values()):
        raise InputError(f"the block {listing(twice)} appears more than once")
    return "".join(subjects)


def _table_fault(head: str, body: str) -> str | None:
    if re.search(r"(?:^|;) ?default\b", body):
        return f"probability {head} has a 'default' row, which pgmpy does not read"
    if not _TABLE.fullmatch(body):
        return f"probability {head} must hold one 'table' of numbers, or rows such as '(yes, no) 0.1, 0.9;'"
    rows = [", ".join(state.strip(' "') for state in row.split(",")) for row in re.findall(r"\(([^()]*)\)", body)]
    twice = repeated(rows)
    return f"probability {head} has the row ({twice[0]}) twice" if twice else None
