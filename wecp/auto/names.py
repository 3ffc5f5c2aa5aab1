"""The names that `--without` and `--only` take."""

from collections.abc import Iterable

from wecp.errors import InputError
from wecp.runtime.switches import REDUCTIONS, STEPS

#: A list of names, or one text with commas between them.
Names = str | Iterable[str]


def techniques() -> list[str]:
    from wecp.auto.methods import METHODS

    return [*REDUCTIONS, *STEPS, *(method.name for method in METHODS)]


def switched_off(without: Names, only: Names | None, backend: str) -> frozenset[str]:
    """The techniques that these arguments leave out."""
    known = techniques() if backend == "auto" else [*REDUCTIONS, "overload", "edge-bound"]
    off = _checked(without, known, backend)
    return off if only is None else off | (frozenset(known) - _checked(only, known, backend))


def _checked(names: Names, known: list[str], backend: str) -> frozenset[str]:
    listed = names.split(",") if isinstance(names, str) else names
    given = [name for name in (str(name).strip() for name in listed) if name]
    for name in given:
        if name not in known:
            raise InputError(f"{backend} has no technique {name!r}; choose from {', '.join(known)}")
    return frozenset(given)
