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
_FLAG_NAMES = "|".join([*READ, *FROM_SETS])
#: A flag and perhaps its value, such as `--no-header` or `--duplicates sum`.
_FLAG = re.compile(
    r"(?<![\w'-])"  # not inside a word, nor just after a quote
    rf"--(?P<negated>no-)?(?P<flag>{_FLAG_NAMES})"
    r"\b(?!-)"  # not the start of a longer flag
    rf"(?: (?P<value>{_VALUES})(?!\w))?"
)


def in_keywords(message: str, caller: Caller) -> str:
    """Return the message with each flag replaced by the matching keyword argument of `caller`."""

    def keyword(found: re.Match[str]) -> str:
        negated, flag, value = found.groups()
        if flag in _SWITCHES:
            # A switch has no value, so what looked like one belongs to the sentence.
            next_word = f" {value}" if value else ""
            return _argument(flag, str(not negated), caller) + next_word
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
    only_read_has_it = flag in READ and flag not in caller
    if only_read_has_it:
        return f"wecp.read(graph, {READ[flag]}={value or '...'})"
    return f"{caller.get(flag, flag)}={value}"


def _in_python(value: str, caller: Caller) -> str:
    """Return a flag's value as Python spells it: `sum` gets quotes, but `3` and `NAME` do not."""
    if value == "none" and caller == SOLVE:  # `wecp.solve` takes `weight=None`
        return "None"
    return repr(value) if value.isalpha() and value.islower() else value
