#!/usr/bin/env python3
"""Write docs/api.md from the docstrings of the public names. It says each thing once."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import wecp

OPENING = """# API reference

`scripts/reference.py` makes this page from the docstrings, and `help()` adds an example for each
name. An argument or a method is described where it first occurs. A file, a graph or an argument
that cannot be used raises [`InputError`](#errors).
"""

#: The names that come first. The others follow in the order of the alphabet, functions first.
FIRST = "solve", "fit", "Result", "Fit", "Clique", "verify", "load", "read", "from_sets"

#: The public members of the classes that have others too.
MEMBERS = {"Instance": ("n", "m", "edges", "dense"), "Status": ()}


def public_names() -> Iterator[tuple[str, object]]:
    """Yield each public name with its object, in the order of the page."""
    others = sorted(set(wecp.__all__) - set(FIRST), key=lambda name: (name[0].isupper(), name))
    for name in *FIRST, *others:
        thing = getattr(wecp, name)
        if inspect.ismodule(thing):
            yield from ((f"{name}.{inner}", getattr(thing, inner)) for inner in thing.__all__)
        else:
            yield name, thing


def is_error(thing: object) -> bool:
    return inspect.isclass(thing) and issubclass(thing, Exception)


def signature(name: str, function: object) -> str:
    """Return the call with its parameters and defaults, but no annotations."""
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def entries(section: str) -> Iterator[str]:
    """Yield each argument, attribute or error of a section as "`name`: meaning"."""
    for entry in re.split(r"\n(?=\S)", section):
        names, _, meaning = " ".join(entry.split()).partition(": ")
        quoted = ", ".join(f"`{name}`" for name in names.split(", "))
        yield f"{quoted}: {meaning}"


def paragraphs(docstring: str, seen: set[str]) -> Iterator[str]:
    """Yield a docstring as Markdown, less its example and the entries that have been `seen`."""
    opening, *rest = re.split(r"\n\n(\w+):\n", docstring)
    yield opening
    for title, indented in zip(rest[::2], rest[1::2], strict=True):
        section = textwrap.dedent(indented)
        if title in ("Args", "Attributes"):
            new = [entry for entry in entries(section) if entry not in seen]
            seen.update(new)
            yield "\n".join(f"- {entry}" for entry in new)
        elif title == "Returns" and section != "None.":
            yield f"**Returns.** {section}"
        elif title == "Raises":
            errors = [entry for entry in entries(section) if not entry.startswith("`InputError`")]
            if errors:
                yield f"**Raises** {' '.join(errors)}"


def members(name: str, kind: type, seen: set[str]) -> Iterator[str]:
    """Yield a bullet for each public method and property. Those in `seen` are only named."""
    own = [n for base in kind.__mro__ if base.__module__.startswith("wecp") for n in vars(base)]
    repeated = []
    for member in MEMBERS.get(name, own):
        thing = inspect.getattr_static(kind, member)
        if member.startswith("_") or not (inspect.isfunction(thing) or isinstance(thing, property)):
            continue
        head = signature(member, thing) if inspect.isfunction(thing) else member
        bullet = f"- `{head}`: {' '.join(inspect.getdoc(thing).split())}"
        if bullet in seen:
            repeated.append(f"`{member}`")
        else:
            seen.add(bullet)
            yield bullet
    if repeated:
        yield f"- {', '.join(repeated)}: as above."


def page() -> str:
    """Return the whole page: a section for each function and class, and one for all errors."""
    seen = set[str]()
    parts, errors = [OPENING], []
    for name, thing in public_names():
        docstring = inspect.getdoc(thing)
        if is_error(thing):
            errors.append(f"- `{name}`: {docstring.splitlines()[0]}")
        elif inspect.isclass(thing):
            parts += [f"## `{name}` (class)", *paragraphs(docstring, seen)]
            bullets = "\n".join(members(name, thing, seen))
            if bullets:
                parts += ["**Methods and properties**", bullets]
        else:
            call = textwrap.fill(signature(f"wecp.{name}", thing), 100, subsequent_indent="    ")
            parts += [f"## `{name}`", f"```python\n{call}\n```", *paragraphs(docstring, seen)]
    parts += ["## Errors", "\n".join(errors)]
    return "\n\n".join(part.strip() for part in parts if part.strip()) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "docs" / "api.md").write_text(page())
