"""How the local search's settings change on the way to an exact draft.

It *grows* cliques while the entries are so soft that only large ones pay. It then *tightens* the
entries until small ones pay too. At last it *mends*: it turns to the entries that it still misses,
and hardens them until none is left.
"""

from typing import NamedTuple

from wecp.auto.heuristics.compiled.state import Settings
from wecp.instance import Solution

#: The share of the effort that is spent when mending begins.
TIGHT = 0.75

#: The usual share of a miss's pull that a visit adds to its multiplier.
STEP = 0.05
#: The stiffness at the end of tightening.
TIGHT_STIFFNESS = 3.0
#: When mending, the attention to what misses nothing.
MENDING_ATTENTION = 0.05
#: The hardening at the end of mending.
HARDENING = 0.05


class Schedule(NamedTuple):
    """The settings at the start, and the stiffness when grown."""

    start: Settings
    grown: float
    #: The share of the effort that growing takes.
    growing: float = 0.45
    #: When tightening: the power of the stiffening that slows the multipliers, and the attention.
    slowing: float = 0.7
    attention: float = 0.4
    #: Whether a long search begins by stripping off the cliques that short vectors show.
    strips: bool = False

    def at(self, progress: float) -> Settings:
        """Return the settings when this share of the effort is spent."""
        start, growing = self.start, self.growing
        if progress < growing:
            stiffness = start.stiffness * (self.grown / start.stiffness) ** (progress / growing)
            return start._replace(stiffness=stiffness)
        stiffer = (TIGHT_STIFFNESS / self.grown) ** min((progress - growing) / (TIGHT - growing), 1)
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
        """For the last misses, with little else in view."""
        return self.at(1)._replace(attention=0.01, hardening=2 * HARDENING, decay=0.02)


#: Fading multipliers keep small cliques from forming too early, which suits large ones.
FADING = Schedule(Settings(0.05, 0.13, STEP, 0.02), 0.3, strips=True)

#: Multipliers that last approach the prices of the LP bound, which suits many small cliques.
LASTING = Schedule(Settings(0.07, 0.1, STEP, 0.001), 0.35)

#: Slower multipliers get nearer still, but need hundreds of sweeps.
PATIENT = Schedule(Settings(0.075, 0.05, 0.025, 0.0001), 0.2, 0.15, slowing=0.4, attention=0.7)

#: Charging for members more than for columns suits nested cliques, and spares vertex weights.
SPARING = Schedule(
    Settings(0.1, 0.12, STEP, 0.005, column_fee=0.1, member_fee=0.4, single_fee=0.0),
    0.4,
    strips=True,
)

#: Cliques are large if an average edge lies in one of more vertices than this.
LARGE = 8


def has_large_cliques(draft: Solution) -> bool:
    """Return whether an average edge lies in a clique of more than `LARGE` vertices."""
    pairs = {clique: weight * len(clique) ** 2 for clique, weight in draft.items()}
    return sum(share * (len(clique) - LARGE) for clique, share in pairs.items()) > 0
