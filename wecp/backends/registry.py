"""The backends: wecp's own, those of other packages' entry points, and a caller's classes."""

import pickle
import sys
from collections.abc import Callable
from importlib.machinery import PathFinder
from pkgutil import resolve_name
from typing import NamedTuple

from wecp.backends.base import Backend
from wecp.errors import InputError
from wecp.runtime.options import PAPER, Options

#: The group of entry points in which other packages name their backends.
ENTRY_POINT_GROUP = "wecp.backends"

#: The options that only some backends take. A backend lists those that it takes in `Backend.reads`.
BACKEND_OPTIONS = ("solver", "cardinality", "model", "proof", "option", "trust_solver")


class OwnClass:
    """A caller's backend class, wrapped so that it can be pickled for a worker process."""

    def __init__(self, backend_class: type[Backend]) -> None:
        self.backend_class = backend_class
        self._pickled = _pickled(backend_class)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnClass) and self.backend_class is other.backend_class

    def __hash__(self) -> int:
        return hash(self.backend_class)

    def __reduce__(self) -> tuple[Callable[[bytes], "OwnClass"], tuple[bytes]]:
        return _unpickled, (self._pickled,)


def _unpickled(data: bytes) -> OwnClass:
    return OwnClass(pickle.loads(data))


def _pickled(backend_class: type[Backend]) -> bytes:
    """Return the class pickled by name if a worker can import it, and otherwise with its code."""
    import cloudpickle

    module = sys.modules.get(backend_class.__module__)
    package = backend_class.__module__.partition(".")[0]
    # By itself, cloudpickle sends the code only for classes such as those of `__main__`. It must be
    # told to for a module that was loaded from a file outside `sys.path`.
    by_value = hasattr(module, "__file__") and PathFinder.find_spec(package) is None
    try:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(backend_class))
    except Exception as error:
        raise InputError(f"{backend_class.__name__} cannot be sent to a worker: {error}") from error
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)


class Entry(NamedTuple):
    """A backend in a form that can be sent to a worker."""

    name: str
    #: The backend's class, or the import path of that class as `module:name`.
    class_or_path: str | OwnClass
    #: Whether the backend takes ranges of weights and limits on the sizes of cliques. Only wecp's
    #: own backends do, since the class of such problems, `Ranged`, is not public.
    takes_ranges: bool = False

    def load(self) -> Backend:
        """Return a new backend object. Raise `InputError` if the class is no usable backend."""
        source = self.class_or_path
        title = f"backend {self.name} ({source})" if isinstance(source, str) else self.name
        try:
            if isinstance(source, str):
                backend_class = resolve_name(source)
            else:
                backend_class = source.backend_class
            backend = backend_class()
        except Exception as error:
            raise InputError(f"{title} cannot be loaded: {error}") from error
        if not isinstance(backend, Backend):
            raise InputError(f"{title} is not a subclass of wecp.Backend")
        subclass = type(backend)
        if subclass.decide is Backend.decide and subclass.open_search is Backend.open_search:
            raise InputError(f"{title} has neither a `decide` nor an `open_search`")
        return backend

    def checked(self, options: Options, distinct: bool = False, ranges: bool = False) -> Backend:
        """Return the backend. Raise `InputError` unless it takes these options and this problem.

        `distinct` says that the problem's cliques have real weights and count once each. `ranges`
        says that it has ranges in place of exact weights, or limits on the sizes of cliques.
        """
        backend = self.load()
        self.refuse_unread(options, backend.reads)
        if distinct and not backend.supports_distinct:
            raise InputError(f"--backend {self.name} cannot do --distinct; auto, fpt and ilp can")
        if options.model == PAPER and (distinct or ranges):
            raise InputError("--model paper takes neither --distinct, ranges nor limits on size")
        if ranges and not self.takes_ranges:
            raise InputError(
                f"--backend {self.name} takes neither ranges nor limits on size;"
                " auto, fpt, sat and ilp do"
            )
        backend.check(options)
        return backend

    def takes_ranges_with(self, options: Options) -> bool:
        """Whether the backend takes ranges and sizes under these options."""
        # The model `PAPER` is the published algorithm, which needs exact weights.
        return self.takes_ranges and options.model != PAPER

    def refuse_unread(self, options: Options, reads: tuple[str, ...] = ()) -> None:
        """Raise `InputError` for a given option that is not in `reads`, and so would be ignored."""
        for option in BACKEND_OPTIONS:
            is_given = getattr(options, option) not in (None, (), False)
            if is_given and option not in reads:
                flag = option.replace("_", "-")
                raise InputError(f"--{flag} does not apply to --backend {self.name}")


#: `auto` has no backend class, because `wecp/auto` runs it.
AUTO = Entry("auto", "", takes_ranges=True)

FPT = Entry("fpt", "wecp.backends.fpt.backend:Fpt", takes_ranges=True)
SAT = Entry("sat", "wecp.backends.sat.backend:Sat", takes_ranges=True)
ILP = Entry("ilp", "wecp.backends.ilp.backend:Ilp", takes_ranges=True)
EXTERNAL = Entry("external", "wecp.backends.external.backend:External", takes_ranges=True)

BUILT_IN = {entry.name: entry for entry in (AUTO, FPT, SAT, ILP, EXTERNAL)}


def registered() -> dict[str, Entry]:
    """Return the built-in backends and those of entry points, by name.

    A package cannot take over the name of a built-in one.
    """
    from importlib.metadata import entry_points

    points = (p for p in entry_points(group=ENTRY_POINT_GROUP) if p.name not in BUILT_IN)
    return BUILT_IN | {point.name: Entry(point.name, point.value) for point in points}


def entry_of(backend: "str | type[Backend] | Entry") -> Entry:
    """Return the entry of a name or of a class."""
    if isinstance(backend, Entry):
        return backend
    if isinstance(backend, type) and issubclass(backend, Backend):
        return Entry(backend.__name__, OwnClass(backend))
    if not isinstance(backend, str):
        raise InputError(f"a backend is a name or a subclass of wecp.Backend, not {backend!r:.60}")
    entry = BUILT_IN.get(backend) or registered().get(backend)
    if entry is None:
        raise InputError(f"unknown backend {backend!r}; choose from {', '.join(registered())}")
    return entry
