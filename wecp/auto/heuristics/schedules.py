"""Annealing schedules: how the local search's settings change as its effort budget is spent.

An entry (an edge or a vertex weight) is *missed* if the cliques do not add up to it. A miss by r
costs stiffness·r² + multiplier·r, with a Lagrange multiplier for each entry. Each clique costs a
fee too. There are three phases:

*Growing* keeps the stiffness so low that only large cliques are worth their fee. *Tightening*
raises the stiffness until small cliques are worth it too. *Mending* concentrates on the entries
that are still missed, and *hardens* them (raises their own stiffness) until none is left.

A *sweep* is a pass over the vertices, and in a *visit* one vertex chooses its cliques anew. Each
visit moves the multipliers of its entries by a `step`, and shrinks them by a `decay`.
"""

from typing import NamedTuple

from wecp.auto.heuristics.compiled.state import Settings
from wecp.instance import Solution

#: The share of the budget that is spent when mending begins.
_MENDING_BEGINS = 0.75

#: The usual step size of the multipliers, as a share of the gradient of the quadratic penalty.
STEP = 0.05
#: The stiffness at the end of tightening.
TIGHT_STIFFNESS = 3.0
#: While mending, the chance that a sweep visits a vertex that misses no entry.
MENDING_ATTENTION = 0.05
#: At the end of mending, the share by which each visit raises a missed entry's stiffness.
HARDENING = 0.05

#: In the extra sweeps after the schedule, the chance of visiting a vertex that misses no entry.
_FINISHING_ATTENTION = 0.01
#: In the extra sweeps, the share by which each visit raises a missed entry's stiffness.
_FINISHING_HARDENING = 2 * HARDENING
#: In the extra sweeps, the decay of the multipliers.
_FINISHING_DECAY = 0.02


class Schedule(NamedTuple):
    """The parameters of the three phases."""

    #: The settings when the search begins.
    start: Settings
    #: The stiffness at the end of growing.
    grown: float
    #: The share of the budget that growing takes.
    growing: float = 0.45
    #: When tightening has multiplied the stiffness by `rise`, the multipliers' step and decay are
    #: divided by rise ** slowing.
    slowing: float = 0.7
    #: While tightening, the chance that a sweep visits a vertex that misses no entry.
    attention: float = 0.4
    #: Whether a long search first subtracts the nearly certain cliques (see `stripping`).
    strips: bool = False

    def at(self, progress: float) -> Settings:
        """Return the settings when this share of the budget is spent."""
        if progress < self.growing:
            return self._while_growing(progress / self.growing)
        if progress < _MENDING_BEGINS:
            tightening = _MENDING_BEGINS - self.growing  # the share of the budget that it takes
            return self._while_tightening((progress - self.growing) / tightening)
        return self._while_mending((progress - _MENDING_BEGINS) / (1 - _MENDING_BEGINS))

    def _while_growing(self, done: float) -> Settings:
        """Return the settings when this share of growing is done."""
        rise = (self.grown / self.start.stiffness) ** done
        return self.start._replace(stiffness=self.start.stiffness * rise)

    def _while_tightening(self, done: float) -> Settings:
        """Return the settings when this share of tightening is done."""
        rise = (TIGHT_STIFFNESS / self.grown) ** done
        return self.start._replace(
            stiffness=self.grown * rise,
            step=self.start.step / rise**self.slowing,
            decay=self.start.decay / rise**self.slowing,
            attention=self.attention,
        )

    def _while_mending(self, done: float) -> Settings:
        """Return the settings when this share of mending is done."""
        hardening = HARDENING * done**0.5
        tightened = self._while_tightening(done=1)
        return tightened._replace(decay=0.0, hardening=hardening, attention=MENDING_ATTENTION)

    @property
    def finishing(self) -> Settings:
        """The settings for extra sweeps after the schedule, which focus on the missed entries."""
        return self.at(1)._replace(
            attention=_FINISHING_ATTENTION, hardening=_FINISHING_HARDENING, decay=_FINISHING_DECAY
        )


#: Multipliers that decay fast keep small cliques from forming too early, which suits large cliques.
FADING = Schedule(
    Settings(temperature=0.05, stiffness=0.13, step=STEP, decay=0.02),
    grown=0.3,
    strips=True,
)

#: Multipliers that barely decay approach the dual prices of the LP relaxation, which suits many
#: small cliques.
LASTING = Schedule(Settings(temperature=0.07, stiffness=0.1, step=STEP, decay=0.001), grown=0.35)

#: Slower multipliers get nearer still to the dual prices, but need hundreds of sweeps.
PATIENT = Schedule(
    Settings(temperature=0.075, stiffness=0.05, step=0.025, decay=0.0001),
    grown=0.2,
    growing=0.15,
    slowing=0.4,
    attention=0.7,
)

#: A higher fee for each member of a clique (`member_fee`) than for the clique (`column_fee`) suits
#: nested cliques, and puts each vertex in fewer cliques. Making up a vertex's weight with
#: one-vertex cliques is free (`single_fee`).
SPARING = Schedule(
    Settings(
        temperature=0.1,
        stiffness=0.12,
        step=STEP,
        decay=0.005,
        column_fee=0.1,
        member_fee=0.4,
        single_fee=0.0,
    ),
    grown=0.4,
    strips=True,
)

#: Cliques are large if an average edge lies in a clique of more than this many vertices.
LARGE = 8


def has_large_cliques(draft: Solution) -> bool:
    """Return whether an average edge lies in a clique of more than `LARGE` vertices.

    That is whether the mean size of the cliques exceeds `LARGE`, where each clique counts in
    proportion to the edge weight that it covers, taken as weight · size².
    """
    covered = {clique: weight * len(clique) ** 2 for clique, weight in draft.items()}
    # The weighted mean exceeds `LARGE` exactly if the weighted sum of size − `LARGE` is positive.
    total_above_large = sum(amount * (len(clique) - LARGE) for clique, amount in covered.items())
    return total_above_large > 0
