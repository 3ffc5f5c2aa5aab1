"""What a backend is."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import ClassVar

from wecp.bounds.bound import Bound, Step
from wecp.instance import Cover, Instance
from wecp.runtime.options import Options


class Backend(ABC):
    """An exact method for the question "are there at most k cliques?".

    It is given a kernel and runs in a worker process that is killed at the deadline, so it needs
    no clock. Its solutions are lifted and verified for it.
    """

    #: Whether it solves instances with `distinct` set.
    supports_distinct: ClassVar[bool] = False
    #: Which of `solver`, `cardinality`, `model` and `proof` it reads from its options.
    reads: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def decide(self, instance: Instance, k: int, options: Options) -> Cover | None:
        """At most k cliques, or None if it is proven that there are none. May raise `GaveUp`."""

    def check(self, options: Options) -> None:  # noqa: B027
        """Raise `InputError` if the options name something unknown or not installed."""

    def describe(self) -> str:
        """A line for `wecp backends`, with versions."""
        return (self.__doc__ or "").strip().partition("\n")[0]

    def _improve(self, instance: Instance, k: int, options: Options) -> Iterator[Step]:
        """One step in the search for the fewest. A backend that optimises can look past k."""
        cover = self.decide(instance, k, options)
        yield Bound(k + 1, "") if cover is None else cover
