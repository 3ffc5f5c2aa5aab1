"""Backends by name: wecp's own, and those of other packages' entry points."""

from pkgutil import resolve_name

from wecp.backends.base import Backend
from wecp.errors import InputError

ENTRY_POINT_GROUP = "wecp.backends"

BUILT_IN = {
    "fpt": "wecp.backends.fpt.backend:Fpt",
    "sat": "wecp.backends.sat.backend:Sat",
    "ilp": "wecp.backends.ilp.backend:Ilp",
    "external": "wecp.backends.external.backend:External",
}


def registered() -> dict[str, str]:
    """Where each backend's class is. A package cannot take over a built-in name."""
    from importlib.metadata import entry_points

    added = {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}
    return BUILT_IN | {name: at for name, at in added.items() if name not in [*BUILT_IN, "auto"]}


def load(name: str) -> Backend:
    """The backend of that name."""
    place = BUILT_IN.get(name) or registered().get(name)
    if place is None:
        raise InputError(f"unknown backend {name!r}; choose from auto, {', '.join(registered())}")
    try:
        backend = resolve_name(place)()
    except Exception as error:
        raise InputError(f"backend {name} ({place}) cannot be loaded: {error}") from error
    if not isinstance(backend, Backend):
        raise InputError(f"backend {name} ({place}) is not a subclass of wecp.Backend")
    return backend
