"""A named backend's run: the graph falls into pieces, and each piece gets jobs in workers."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from wecp.backends import driver
from wecp.backends.driver import Side
from wecp.backends.gap import Gap
from wecp.bounds.bound import Step
from wecp.bounds.edges import edge_bound
from wecp.bounds.overload import overload
from wecp.errors import GaveUp, WecpError
from wecp.limits import PastLimit
from wecp.runtime.options import Options
from wecp.runtime.workers import TICK_SECONDS, Crew, Finished, Job, stream
from wecp.tracking.scoreboard import Scoreboard, Standing

#: Another worker starts only when a job has taken this long, which is what starting one may cost.
ALONE_SECONDS = 1

#: A piece, and what makes its job when the job is due.
Order = tuple[Standing, Callable[[Standing], Job[Step]]]


def run(board: Scoreboard, name: str, options: Options) -> None:
    """Improve `board` until it is settled. Raises `GaveUp`, `PastLimit` or `OutOfTime`."""
    instance = board.instance
    board.show(name)
    (traits,) = stream(partial(driver.traits, name, instance.distinct, options), options.deadline)
    # A proof is about one formula, so it takes the graph whole.
    reducing = traits.takes_pieces and options.reduces and not options.proof
    if (reducing or board.enough is None) and not options.proof and (bound := overload(instance)):
        board.take(board.standings[0], bound)
        return
    if reducing and not driver.is_tiny(instance):
        board.reduce(options.deadline)
    _Schedule(board, name, traits, options).run()
    if board.infeasible:  # a short reason, if there is one, in place of the backend's word
        for standing in board.standings:
            piece = standing.piece.instance
            board.take(standing, overload(piece) or edge_bound(piece, None, options.deadline))


class _Schedule:
    def __init__(
        self, board: Scoreboard, name: str, traits: driver.Traits, options: Options
    ) -> None:
        self.board, self.name, self.traits, self.options = board, name, traits, options
        self.gave_up: dict[Standing, WecpError] = {}

    def run(self) -> None:
        """Each piece gets a cover before any gets more time. With k, the last gets what is left."""
        if not self.board.standings:
            return
        *others, largest = sorted(self.board.standings, key=lambda s: s.piece.instance.m)
        self._work((standing, self._first_cover) for standing in others)
        if not all(standing.closed for standing in others):
            self._work([(largest, self._first_cover)])
        if self.board.enough is None:
            self._work(self._closing([*others, largest]))
        else:
            self._work(self._closing(others))
            self._work(self._deciding(largest))
        if self.gave_up and not self.board.settled:
            raise next(iter(self.gave_up.values()))

    def _first_cover(self, standing: Standing) -> Job[Step]:
        return partial(driver.minimise, self.name, _gap(standing), self.options, briefly=True)

    def _closing(self, standings: list[Standing]) -> Iterator[Order]:
        def job(sides: Side, standing: Standing) -> Job[Step]:
            return partial(driver.minimise, self.name, _gap(standing), self.options, sides)

        unsolved = [standing for standing in standings if not standing.closed]
        apart = self.traits.descends and 2 * len(unsolved) <= self.options.threads
        for standing in unsolved:
            for sides in [Side.BELOW, Side.ABOVE] if apart else [Side.BOTH]:
                yield standing, partial(job, sides)

    def _deciding(self, last: Standing) -> Iterator[Order]:
        def job(options: Options, standing: Standing) -> Job[Step]:
            spare = (self.board.enough or 0) - self.board.lower
            k = standing.bound.value + spare // len(standing.piece.copies)
            return partial(driver.decide, self.name, standing.piece.instance, k, options)

        yield last, partial(job, self.options)
        if self.traits.second_opinion and self.options.threads > 1:
            yield last, partial(job, self.traits.second_opinion)

    def _work(self, orders: Iterable[Order]) -> None:
        """Run the jobs side by side, for as long as their pieces want them."""
        due, working_on = deque(enumerate(orders)), dict[int, Standing]()
        with Crew[int, Step]() as crew:
            crowded_until = 0.0
            while (due or crew.running()) and not self.board.settled:
                self.board.in_time(self.options.deadline).check()
                slots = self.options.threads if time.monotonic() > crowded_until else 1
                if due and len(crew.running()) < slots:
                    key, (standing, job) = due.popleft()
                    if self._wants(standing):
                        working_on[key] = standing
                        crew.start(key, job(standing))
                        crowded_until = time.monotonic() + ALONE_SECONDS
                elif received := crew.receive(TICK_SECONDS):
                    self._take(working_on[received[0]], received[1])
                else:
                    self.board.show()
                    for key in crew.running():
                        if not self._wants(working_on[key]):
                            crew.cancel(key)

    def _wants(self, standing: Standing) -> bool:
        return not standing.closed and standing not in self.gave_up

    def _take(self, standing: Standing, message: Step | Finished) -> None:
        if not isinstance(message, Finished):
            self.board.take(standing, message)
        elif isinstance(message.error, GaveUp | PastLimit):
            self.gave_up[standing] = message.error
        elif message.error:
            raise message.error


def _gap(standing: Standing) -> Gap:
    instance = standing.piece.instance
    upper = instance.ceiling() + 1 if standing.upper is None else standing.upper
    return Gap(instance, standing.bound.value, upper, standing.cover)
