"""Messages name flags. For a caller in Python, they are reworded to name keywords."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from wecp.errors import InputError

#: A Python function, as the keyword that it has for each flag. For any other, it takes `read`.
Caller = Mapping[str, str]

_SHARED = {name: name for name in ("weight", "missing", "distinct", "alpha", "complement")}
SOLVE: Caller = _SHARED | {"source": "source", "target": "target"}
READ: Caller = (
    _SHARED
    | {"source": "source_column", "target": "target_column", "ignore-diagonal": "ignore_diagonal"}
    | {name: name for name in ("format", "header", "duplicates", "encoding")}
)
FROM_SETS: Caller = {name: name for name in ("format", "header", "encoding", "transpose")}

_SWITCHES = ("header", "ignore-diagonal", "distinct", "complement", "transpose")

#: What may follow a flag as its value, and not as the next word of the sentence.
_VALUES = r"'[^']*'|\d+\b|NAME|none|unknown|sum|max|edgelist|matrix|lines|memberships|incidence|gmt"
_FLAG = re.compile(
    rf"(?<![\w'-])--(no-)?({'|'.join([*READ, *FROM_SETS])})\b(?!-)(?: ({_VALUES})(?!\w))?"
)


def in_keywords(message: str, caller: Caller) -> str:
    """Return the message for one who has called this function."""

    def keyword(found: re.Match[str]) -> str:
        negated, flag, value = found.groups()
        if flag in _SWITCHES:
            rest = f" {value}" if value else ""
            return _argument(flag, str(not negated), caller) + rest
        return _argument(flag, _in_python(value or "", caller), caller)

    return _FLAG.sub(keyword, message.replace("`wecp generate sets`", "wecp.from_sets"))


@contextmanager
def reworded(caller: Caller) -> Iterator[None]:
    """Reword an `InputError` of this block for one who has called this function."""
    try:
        yield
    except InputError as error:
        raise InputError(in_keywords(str(error), caller)) from error.__cause__


def _argument(flag: str, value: str, caller: Caller) -> str:
    """Return how the caller would give this flag with this value."""
    if flag in caller or flag not in READ:
        return f"{caller.get(flag, flag)}={value}"
    return f"wecp.read(graph, {READ[flag]}={value or '...'})"


def _in_python(value: str, caller: Caller) -> str:
    """Return a flag's value as Python spells it."""
    if value == "none" and caller == SOLVE:
        return "None"
    return repr(value) if value.isalpha() and value.islower() else value
