#!/usr/bin/env python3
"""Write docs/api.md from the docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import wecp

OPENING = """# API reference

These are the public names, which keep working in later releases. `help()` shows the same text, and
`scripts/reference.py` makes this page from it. An argument that has been described is not described
again. The examples follow `import wecp`, in a clone. Start with the [tutorial](tutorial.ipynb).
"""

#: The names that come first. The others follow in the order of the alphabet, functions first.
FIRST = "solve", "fit", "Result", "Fit", "Clique", "verify", "load", "read", "from_sets"

#: The public members of the classes that have others too.
MEMBERS = {"Instance": ("n", "m", "edges", "dense"), "Status": ()}


def public_names() -> Iterator[tuple[str, object]]:
    others = sorted(set(wecp.__all__) - set(FIRST), key=lambda name: (name[0].isupper(), name))
    for name in *FIRST, *others:
        if inspect.ismodule(thing := getattr(wecp, name)):
            yield from ((f"{name}.{inner}", getattr(thing, inner)) for inner in thing.__all__)
        else:
            yield name, thing


def signature(name: str, function: object) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def entries(section: str, seen: set[str]) -> Iterator[str]:
    """A list of arguments, attributes or errors."""
    repeated = []
    for entry in re.split(r"\n(?=\S)", section):
        names, _, meaning = " ".join(entry.split()).partition(": ")
        names = ", ".join(f"`{name}`" for name in names.split(", "))
        if entry in seen and len(meaning) > 20:
            repeated.append(names)
        else:
            yield f"- {names}: {meaning}"
        seen.add(entry)
    yield from [f"- {', '.join(repeated)}: as above."] * bool(repeated)


def sections(text: str, seen: set[str]) -> Iterator[str]:
    opening, *rest = re.split(r"\n\n(\w+):\n", text)
    yield opening
    for title, indented in zip(rest[::2], rest[1::2], strict=True):
        section = textwrap.dedent(indented)
        if title == "Example":
            yield f"```python\n{section}\n```"
        elif title == "Returns":
            yield f"**Returns.** {section}"
        else:
            yield f"**{title.replace('Args', 'Arguments')}**"
            yield "\n".join(entries(section, set() if title == "Raises" else seen))


def members(name: str, kind: type, seen: set[str]) -> Iterator[str]:
    own = [n for base in kind.__mro__ if base.__module__.startswith("wecp") for n in vars(base)]
    for member in MEMBERS.get(name, own):
        thing = inspect.getattr_static(kind, member)
        if member[0] != "_" and (inspect.isfunction(thing) or isinstance(thing, property)):
            head = signature(member, thing) if inspect.isfunction(thing) else member
            text = " ".join(inspect.getdoc(thing).split())
            yield f"- `{head}`: {'as above.' if text in seen else text}"
            seen.add(text)


def page() -> str:
    names, seen = dict(public_names()), set[str]()
    links = (
        f"[{name}](#{name.lower().replace('.', '')}{'-class' * inspect.isclass(thing)})"
        for name, thing in names.items()
    )
    parts = [OPENING, " · ".join(links)]
    for name, thing in names.items():
        parts.append(f"## `{name}`" + " (class)" * inspect.isclass(thing))
        if inspect.isfunction(thing):
            call = textwrap.fill(signature(f"wecp.{name}", thing), 100, subsequent_indent="    ")
            parts.append(f"```python\n{call}\n```")
        parts += sections(inspect.getdoc(thing), seen)
        if inspect.isclass(thing) and (listed := "\n".join(members(name, thing, seen))):
            parts += ["**Methods and properties**", listed]
    return "\n\n".join(part.strip() for part in parts) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "api.md").write_text(page())
