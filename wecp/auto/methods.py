"""The methods that take turns on an open piece, in the order of their first turns.

Each is a generator of steps. Its budget doubles from turn to turn and is counted in its own
operations, not in seconds, so that a run can be repeated. It raises `GaveUp` when no later turn
could do better.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from wecp.auto import bounding, exact, finding, proving, remainders
from wecp.auto.turn import Draft, Turn
from wecp.bounds.bound import Step
from wecp.heuristics import decoding, moving_prices
from wecp.instance import Instance
from wecp.limits import MAX_WEIGHT
from wecp.linear import solvers
from wecp.reductions.folding import MOST_UNFOLDED, Folded
from wecp.structures.bitsets import MAX_BITSET_VERTICES

Test = Callable[[Instance], bool]


class Method(NamedTuple):
    name: str
    run: Callable[[Turn], Iterator[Step | Draft]]
    needs: tuple[Test, ...] = ()
    #: The rounds that it sits out at first. Each halves its share of the time.
    delay: int = 0
    gives_witnesses: bool = False
    #: Whether it only looks for covers, or only for the witness of a bound that has none.
    only_finds: bool = False
    only_proves: bool = False
    #: Whether it works on the whole piece, twins and all.
    unfolds: bool = True
    #: Whether it goes first where a large piece has no cover.
    finds_first_cover: bool = False
    #: Whether it needs no compiled code, and so goes first while that is being compiled.
    plain: bool = False

    def suits(self, instance: Instance, folded: Folded) -> bool:
        if self.unfolds and folded.graph.m > MOST_UNFOLDED:
            return False
        return all(test(instance) for test in self.needs)


def _counted(instance: Instance) -> bool:
    return not instance.distinct


def _heavy(instance: Instance) -> bool:
    """Whether the LP's corners say much: cliques are used many times, or vertices are weighted."""
    if instance.distinct:
        return _weighted(instance) and _exact(instance)
    return instance.heaviest > moving_prices.HEAVIEST


def _weighted(instance: Instance) -> bool:
    return bool(instance.diagonal.any())


def _exact(instance: Instance) -> bool:
    return not instance.tolerance


def _rounded(instance: Instance) -> bool:
    return instance.tolerance > 0


def _in_64_bits(instance: Instance) -> bool:
    return instance.heaviest <= MAX_WEIGHT


def _in_bitsets(instance: Instance) -> bool:
    return instance.n <= MAX_BITSET_VERTICES


def _dense(instance: Instance) -> bool:
    return 16 <= instance.n <= 1500 and instance.m > instance.n**2 / 8


METHODS = (
    Method("denoising", finding.denoising, (_rounded, _in_bitsets)),
    Method("clique ILP", exact.clique_ilp, (solvers.can_be_trusted, _in_bitsets), plain=True),
    Method("lattice", finding.lattice, (_exact, _in_64_bits, _dense)),
    Method(
        "decoding",
        finding.decoding,
        (_exact, _in_64_bits, decoding.suits),
        only_finds=True,
        unfolds=False,
        finds_first_cover=True,
    ),
    Method(
        "rounding",
        finding.rounding,
        (_heavy, _in_64_bits),
        delay=1,
        only_finds=True,
        finds_first_cover=True,
    ),
    Method("forcing", remainders.forcing, (_exact, _in_64_bits, _in_bitsets), gives_witnesses=True),
    Method("eigenvalues", bounding.eigenvalues, gives_witnesses=True, unfolds=False, plain=True),
    Method("common unit", finding.common_unit, (_exact, _in_64_bits), only_finds=True),
    Method(
        "annealing",
        finding.annealing,
        (_in_64_bits,),
        only_finds=True,
        unfolds=False,
        finds_first_cover=True,
    ),
    Method("LP bound", bounding.lp, (_counted, _in_bitsets), gives_witnesses=True),
    Method(
        "sparing",
        finding.sparing,
        (moving_prices.suits,),
        only_finds=True,
        unfolds=False,
        finds_first_cover=True,
    ),
    Method(
        "edges alone",
        remainders.without_vertex_weights,
        (_weighted,),
        delay=1,
        gives_witnesses=True,
    ),
    Method(
        "exchanging",
        finding.exchanging,
        (_exact, _in_64_bits, decoding.suits),
        delay=1,
        only_finds=True,
        unfolds=False,
    ),
    Method("repair", finding.repairing, (_in_64_bits,), only_finds=True, unfolds=False),
    Method("basis guessing", exact.basis_guessing),
    Method("SAT", exact.sat, (_counted,), delay=1, plain=True),
    Method("proving", proving.prove_again, (_in_bitsets,), delay=1, only_proves=True),
)
