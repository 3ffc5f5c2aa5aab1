"""The registry of the methods, in the order of their first turns. Each has a file here."""

from wecp.auto.methods.annealing import ANNEALING, SPARING
from wecp.auto.methods.basis_guessing import BASIS_GUESSING
from wecp.auto.methods.breakout import BREAKOUT
from wecp.auto.methods.case_split import CASE_SPLIT
from wecp.auto.methods.clique_ilp import CLIQUE_ILP
from wecp.auto.methods.congruence import CONGRUENCE
from wecp.auto.methods.decoding import DECODING
from wecp.auto.methods.denoising import DENOISING
from wecp.auto.methods.eigenvalues import EIGENVALUES
from wecp.auto.methods.forcing import FORCING
from wecp.auto.methods.lattice import LATTICE
from wecp.auto.methods.lns import LNS
from wecp.auto.methods.lp_bound import LP_BOUND
from wecp.auto.methods.orbits import ORBITS, PART_ORBITS
from wecp.auto.methods.regrouping import REGROUPING
from wecp.auto.methods.rounding import ROUNDING

METHODS = (
    DENOISING,
    CLIQUE_ILP,
    REGROUPING,
    BREAKOUT,
    LATTICE,
    DECODING,
    ROUNDING,
    FORCING,
    EIGENVALUES,
    ANNEALING,
    LP_BOUND,
    SPARING,
    LNS,
    BASIS_GUESSING,
    CASE_SPLIT,
    CONGRUENCE,
    ORBITS,
    PART_ORBITS,
)
