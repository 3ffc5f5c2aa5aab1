"""List and validate the names of the techniques that `--without` and `--only` switch off or on."""

from collections.abc import Iterable

from wecp.errors import InputError
from wecp.runtime.switches import REDUCTIONS, STEPS

#: A list of names, or one text with commas between them.
Names = str | Iterable[str]


def techniques() -> list[str]:
    """Return the names of all techniques of `auto`: reductions, steps and methods."""
    from wecp.auto.methods import METHODS

    return [*REDUCTIONS, *STEPS, *(method.name for method in METHODS)]


def switched_off(without: Names, only: Names | None, backend: str) -> frozenset[str]:
    """Return the techniques of `backend` that `without` names, or that `only` does not name."""
    # Other backends have only the reductions, and two of the steps.
    known = techniques() if backend == "auto" else [*REDUCTIONS, "overload", "edge-bound"]
    off = _checked(without, known, backend)
    if only is not None:
        off |= frozenset(known) - _checked(only, known, backend)
    return off


def _checked(names: Names, known: list[str], backend: str) -> frozenset[str]:
    """Return the names as a set, or raise `InputError` for the first that is not `known`."""
    listed = names.split(",") if isinstance(names, str) else names
    stripped = (str(name).strip() for name in listed)
    given = [name for name in stripped if name]
    for name in given:
        if name not in known:
            raise InputError(f"{backend} has no technique {name!r}; choose from {', '.join(known)}")
    return frozenset(given)
