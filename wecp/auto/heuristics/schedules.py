"""Annealing schedules: how the local search's settings change as its budget is spent.

An entry (an edge or a vertex weight) is *missed* if the cliques do not add up to it. A miss r costs
stiffness·r² + multiplier·r, where the multiplier is a Lagrange multiplier. There are three phases:

*Growing* keeps the stiffness so low that only large cliques are worth their cost. *Tightening*
raises the stiffness until small cliques are worth it too. *Mending* concentrates on the entries
that are still missed, and *hardens* them (raises their own stiffness) until none is left.

A *sweep* is a pass over the vertices, and in a *visit* one vertex chooses its cliques anew. Each
visit moves the multipliers of its entries by a `step`, and shrinks them by a `decay`.
"""

from typing import NamedTuple

from wecp.auto.heuristics.compiled.state import Settings
from wecp.instance import Solution

#: The share of the effort that is spent when mending begins.
TIGHT = 0.75

#: The usual step size of the multipliers, as a share of the gradient of the quadratic penalty.
STEP = 0.05
#: The stiffness at the end of tightening.
TIGHT_STIFFNESS = 3.0
#: While mending, the chance that a sweep visits a vertex that misses no entry.
MENDING_ATTENTION = 0.05
#: At the end of mending, the share by which each visit raises a missed entry's stiffness.
HARDENING = 0.05


class Schedule(NamedTuple):
    """The parameters of the three phases."""

    #: The settings when the search begins.
    start: Settings
    #: The stiffness at the end of growing.
    grown: float
    #: The share of the effort that growing takes.
    growing: float = 0.45
    #: While tightening, the multipliers' step and decay are divided by the rise in stiffness,
    #: raised to this power.
    slowing: float = 0.7
    #: While tightening, the chance that a sweep visits a vertex that misses no entry.
    attention: float = 0.4
    #: Whether a long search first takes off the nearly certain cliques (see `stripping`).
    strips: bool = False

    def at(self, progress: float) -> Settings:
        """Return the settings when this share of the effort is spent."""
        start, growing = self.start, self.growing
        if progress < growing:
            stiffness = start.stiffness * (self.grown / start.stiffness) ** (progress / growing)
            return start._replace(stiffness=stiffness)
        tightened = min((progress - growing) / (TIGHT - growing), 1)  # the share of that phase
        stiffer = (TIGHT_STIFFNESS / self.grown) ** tightened
        tight = start._replace(
            stiffness=self.grown * stiffer,
            step=start.step / stiffer**self.slowing,
            decay=start.decay / stiffer**self.slowing,
            attention=self.attention,
        )
        if progress < TIGHT:
            return tight
        hardening = HARDENING * ((progress - TIGHT) / (1 - TIGHT)) ** 0.5
        return tight._replace(decay=0.0, hardening=hardening, attention=MENDING_ATTENTION)

    @property
    def finishing(self) -> Settings:
        """The settings for extra sweeps after the schedule, which visit little but the misses."""
        return self.at(1)._replace(attention=0.01, hardening=2 * HARDENING, decay=0.02)


#: Multipliers that decay fast keep small cliques from forming too early, which suits large cliques.
FADING = Schedule(
    Settings(temperature=0.05, stiffness=0.13, step=STEP, decay=0.02), grown=0.3, strips=True
)

#: Multipliers that barely decay approach the LP's dual prices, which suits many small cliques.
LASTING = Schedule(Settings(temperature=0.07, stiffness=0.1, step=STEP, decay=0.001), grown=0.35)

#: Slower multipliers get nearer still to the dual prices, but need hundreds of sweeps.
PATIENT = Schedule(
    Settings(temperature=0.075, stiffness=0.05, step=0.025, decay=0.0001),
    grown=0.2,
    growing=0.15,
    slowing=0.4,
    attention=0.7,
)

#: Charging more for a membership than for a clique suits nested cliques, and uses less of the
#: vertex weights.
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

#: Cliques are large if an average edge lies in one of more vertices than this.
LARGE = 8


def has_large_cliques(draft: Solution) -> bool:
    """Return whether an average edge lies in a clique of more than `LARGE` vertices."""
    pairs = {clique: weight * len(clique) ** 2 for clique, weight in draft.items()}
    return sum(share * (len(clique) - LARGE) for clique, share in pairs.items()) > 0
