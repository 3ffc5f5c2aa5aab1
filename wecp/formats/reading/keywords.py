"""Reword messages for Python callers, so that they name keywords and not command-line flags.

For example, `--no-header` becomes `header=False`, and `--duplicates sum` becomes
`duplicates='sum'`.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from wecp.errors import InputError

#: Describes a Python function by mapping each flag to the function's keyword for it. For a flag
#: that the function lacks, the message points to `wecp.read`.
Caller = Mapping[str, str]

_SHARED = {name: name for name in ("weight", "missing", "distinct", "alpha", "complement")}
SOLVE: Caller = _SHARED | {"source": "source", "target": "target"}
READ: Caller = (
    _SHARED
    | {"source": "source_column", "target": "target_column", "ignore-diagonal": "ignore_diagonal"}
    | {name: name for name in ("format", "header", "duplicates", "encoding")}
)
FROM_SETS: Caller = {name: name for name in ("format", "header", "encoding", "transpose")}

#: The flags that take no value.
_SWITCHES = ("header", "ignore-diagonal", "distinct", "complement", "transpose")

#: What may follow a flag as its value, and not as the next word of the sentence.
_VALUES = r"'[^']*'|\d+\b|NAME|none|unknown|sum|max|edgelist|matrix|lines|memberships|incidence|gmt"
_FLAG = re.compile(
    rf"(?<![\w'-])--(no-)?({'|'.join([*READ, *FROM_SETS])})\b(?!-)(?: ({_VALUES})(?!\w))?"
)


def in_keywords(message: str, caller: Caller) -> str:
    """Return the message with each flag replaced by the matching keyword argument of `caller`."""

    def keyword(found: re.Match[str]) -> str:
        negated, flag, value = found.groups()
        if flag in _SWITCHES:
            rest = f" {value}" if value else ""
            return _argument(flag, str(not negated), caller) + rest
        return _argument(flag, _in_python(value or "", caller), caller)

    return _FLAG.sub(keyword, message.replace("`wecp generate sets`", "wecp.from_sets"))


@contextmanager
def reworded(caller: Caller) -> Iterator[None]:
    """Catch an `InputError` in the block, and raise it again with `caller`'s keywords for flags."""
    try:
        yield
    except InputError as error:
        raise InputError(in_keywords(str(error), caller)) from error.__cause__


def _argument(flag: str, value: str, caller: Caller) -> str:
    """Return how the caller would give this flag with this value."""
    # A flag that only `wecp.read` has is shown as a call of that.
    if flag in caller or flag not in READ:
        return f"{caller.get(flag, flag)}={value}"
    return f"wecp.read(graph, {READ[flag]}={value or '...'})"


def _in_python(value: str, caller: Caller) -> str:
    """Return a flag's value as Python spells it."""
    if value == "none" and caller == SOLVE:
        return "None"
    return repr(value) if value.isalpha() and value.islower() else value
