"""What a backend is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar, cast

from wecp.backends.gap import Gap, Steps, ascend
from wecp.errors import GaveUp, InputError
from wecp.instance import Cover, Instance
from wecp.ranged import Problem, Ranged
from wecp.runtime.options import Options


class Backend(ABC):
    """An exact method for the question "are there at most k cliques?".

    It is given a kernel and runs in a worker process that is killed at the deadline, so it needs
    no clock. Its solutions are lifted and verified for it. A subclass has a `decide`, and is
    registered under the entry point `wecp.backends`.

    Attributes:
        supports_distinct: Whether it solves instances with `distinct` set.
        reads: Which of `solver`, `cardinality`, `model` and `proof` it reads from its options.
        takes_pieces: Whether it is asked about each piece that the reductions leave, and not about
            the whole graph.

    Example:
        >>> class EdgeByEdge(wecp.Backend):
        ...     def decide(self, instance, k, options):
        ...         if sum(weight for _, _, weight in instance.edges()) > k:
        ...             raise wecp.GaveUp("larger cliques might do")
        ...         return {(u, v): weight for u, v, weight in instance.edges()}
        >>> EdgeByEdge().decide(wecp.read([("a", "b", 2)]), 2, None)
        {(0, 1): 2}
    """

    supports_distinct: ClassVar[bool] = False
    reads: ClassVar[tuple[str, ...]] = ()
    takes_pieces: ClassVar[bool] = False
    #: Whether it has an `_attempt`.
    _descends: ClassVar[bool] = False
    #: Whether its `decide` also takes a problem with ranges and sizes.
    _takes_ranges: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """A class with a `decide` of its own inherits no short cuts that would go round it."""
        if "decide" in vars(cls):
            short_cuts = {"takes_pieces", "_descends", "_takes_ranges", "_ascend"}
            for name in short_cuts - vars(cls).keys():
                setattr(cls, name, vars(Backend)[name])

    @abstractmethod
    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        """At most k cliques, or None if it is proven that there are none. May raise `GaveUp`.

        The cliques are a dict from tuples of ascending vertex numbers to weights.
        """

    def check(self, options: Options) -> None:  # noqa: B027
        """Raise `InputError` if the options name something unknown or not installed."""

    def describe(self) -> str:
        """A line for `wecp backends`, with versions."""
        return (self.__doc__ or "").strip().partition("\n")[0]

    def _decide(self, problem: Problem, k: int, options: Options) -> Cover | None:
        """The one way to `decide`, which keeps ranges from a backend that knows none."""
        if isinstance(problem, Ranged) and not self._takes_ranges:
            raise InputError("this backend takes neither ranges nor limits on size")
        return self.decide(cast(Instance, problem), k, options)

    def _ascend(self, gap: Gap, options: Options) -> Steps:
        """Bounds, until a cover meets them."""
        return ascend(gap, lambda k, _: self._decide(gap.instance, k, options))

    def _attempt(self, instance: Problem, k: int, options: Options) -> Cover | None:
        """`decide` with little effort. With that, a backend can also search from above."""
        raise GaveUp

    def _second_opinion(self, options: Options) -> Options | None:
        """Other options that are worth a second core, when one question takes long."""
        return None

    def _every(self, instance: Problem, k: int, options: Options) -> Iterator[Cover]:
        """Each solution of at most k cliques, once."""
        raise NotImplementedError
