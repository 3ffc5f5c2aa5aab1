"""Annealing a few *base cliques*, each of which stands for its images under a group.

The group permutes the vertices and preserves the weights. A base clique's *stabiliser* is the
subgroup that maps it to itself, so the clique is a union of *atoms*, that subgroup's vertex orbits.

Each orbit of vertex pairs gives one equation, which counts (u, v) and (v, u) separately. Summed
over the orbit's pairs, the number of cliques that hold the pair must lie in a range. The equation's
*miss* is the distance of that sum from the range.

The error is a weighted sum of the squared misses, plus a penalty on cliques of a wrong size. An
orbit's weight is the square root of its length over the group's order. Weighted by length alone, a
short orbit would count too little to settle before the cooling ends.
"""

from typing import NamedTuple

import numpy as np

from wecp.instance import Array
from wecp.runtime.jit import compiled, hot, inner

#: The columns of `Equations.table`: how often the cliques hold an orbit's pairs, the lower and the
#: upper end of the range for that count, and the cost of a squared miss.
HELD, LEAST, MOST, COST = range(4)

#: The columns of `Equations.classes`: the number of a vertex's twins, itself included, and the
#: first of them. Twins are interchangeable vertices, and are numbered consecutively.
TWIN_COUNT, FIRST_TWIN = range(2)

#: The places in `Equations.sizes`: the fewest and the most vertices of a clique.
MIN_SIZE, MAX_SIZE = range(2)

#: The chance that the vertex to put into a clique is drawn from the twins of the one to take out.
TWIN_CHANCE = 0.8
#: The chance that a move is made to add or remove one atom, rather than swap two.
TOGGLE_CHANCE = 0.05
#: The running error drifts by rounding. So if it falls more than this below the least error so far,
#: it is recomputed before it counts as the new least.
ROUNDING = 1e-7


class Equations(NamedTuple):
    """The problem's constraints, with one equation for each orbit of pairs."""

    orbit: Array  # [n, n] the orbit of each pair
    table: Array  # [orbits, 4] see `HELD`
    classes: Array  # [n, 2] see `TWIN_COUNT`
    sizes: Array  # [2] see `MIN_SIZE`


class Bases(NamedTuple):
    """The base cliques, and scratch space for one move."""

    length: Array  # [bases] how many cliques each stands for
    cost: Array  # [bases] the penalty for each vertex too many or too few
    following: Array  # [bases, n] the next vertex of the same atom, in a ring
    atom: Array  # [bases, n] the size of a vertex's atom
    order: Array  # [bases, n] the vertices, members first
    place: Array  # [bases, n] a vertex's place in `order`
    size: Array  # [bases] the number of members
    log: Array  # [2n] scratch: the orbits that a move has changed
    before: Array  # [2n] scratch: the `HELD` of those orbits before the move
    seed: Array  # [1] the state of the random generator


@compiled
def number_pairs(images: Array, least: Array, most: Array, orbit: Array, table: Array) -> int:
    """Number the orbits of pairs, fill in their equations, and return how many there are.

    Element g takes vertex v to `images[g, v]`. `least` and `most` hold each pair's range. The
    outputs are `orbit`, which must start as all -1, and `table`, which must start as all 0.
    """
    count = 0
    for u in range(len(orbit)):
        for v in range(u + 1):
            if orbit[u, v] >= 0:
                continue
            pairs = 0
            for g in range(len(images)):
                a, b = images[g, u], images[g, v]
                if orbit[a, b] < 0:
                    pairs += 1 if u == v else 2
                orbit[a, b] = orbit[b, a] = count
            # An equation is summed over the orbit's ordered pairs, so its range is multiplied by
            # their number, and its squared miss is divided by the square of that.
            table[count, LEAST], table[count, MOST] = least[u, v] * pairs, most[u, v] * pairs
            orbit_length = pairs / 2  # in unordered pairs
            weight = (orbit_length / len(images)) ** 0.5
            table[count, COST] = weight / pairs**2
            count += 1
    return count


@compiled
def link_atoms(images: Array, stabiliser: Array, following: Array, atom: Array) -> None:
    """Find the atoms of one base clique, given the group elements in its `stabiliser`.

    `following` gets the next vertex in the ring of each atom. `atom`, which must start as all 0,
    gets the size of each vertex's atom.
    """
    for v in range(len(atom)):
        if atom[v]:
            continue
        following[v] = v
        atom[v] = 1
        size = 1
        for g in stabiliser:
            u = images[g, v]
            if not atom[u]:
                following[u], following[v] = following[v], u
                atom[u] = 1
                size += 1
        for g in stabiliser:
            atom[images[g, v]] = size


@hot
def _random(bases: Bases) -> float:
    """Return a number in [0, 1): the top 31 bits of Knuth's linear congruential generator."""
    bases.seed[0] = bases.seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(bases.seed[0] >> np.uint64(33)) / 2**31)


@hot
def _miss_cost(equations: Equations, orbit: int) -> float:
    """Return the cost of an orbit's distance from its range."""
    held = equations.table[orbit, HELD]
    off = max(held - equations.table[orbit, MOST], equations.table[orbit, LEAST] - held, 0.0)
    return float(off * off * equations.table[orbit, COST])


@hot
def _size_cost(equations: Equations, bases: Bases, j: int) -> float:
    """Return the cost of base clique j's distance from the allowed sizes."""
    size = bases.size[j]
    off = max(size - equations.sizes[MAX_SIZE], equations.sizes[MIN_SIZE] - size, 0)
    return float(off * bases.cost[j])


@hot
def _flip(bases: Bases, j: int, v: int) -> None:
    """Add v's atom to base clique j or remove it, without updating the equations."""
    for _ in range(bases.atom[j, v]):
        # v trades places with the last member if it leaves, and else with the first of the others.
        at = bases.place[j, v]
        leaves = at < bases.size[j]
        border = bases.size[j] - 1 if leaves else bases.size[j]
        other = bases.order[j, border]
        bases.order[j, at], bases.order[j, border] = other, v
        bases.place[j, other], bases.place[j, v] = at, border
        bases.size[j] = border if leaves else border + 1
        v = bases.following[j, v]


@hot
def _toggle(equations: Equations, bases: Bases, j: int, v: int, logged: int) -> tuple[float, int]:
    """Add v's atom to base clique j or remove it, and update the equations.

    The old counts are logged from place `logged` on, so that the move can be undone. Return the
    change in the error and the new length of the log.
    """
    size_before = bases.size[j]
    _flip(bases, j, v)
    # Whether it has joined or left, the atom now follows the other members in `order`.
    atom_start, atom_end = min(size_before, bases.size[j]), max(size_before, bases.size[j])
    # Only the pairs at v are walked. By symmetry, each stands for one pair of the same orbit at
    # each vertex of the atom, in each of the `length[j]` cliques. The sign is minus if v leaves.
    signed_atom_size = bases.size[j] - size_before
    pairs_gained = float(bases.length[j] * signed_atom_size)
    change = 0.0
    for at in range(atom_end):
        orbit = equations.orbit[v, bases.order[j, at]]
        bases.log[logged + at] = orbit
        bases.before[logged + at] = equations.table[orbit, HELD]
        change -= _miss_cost(equations, orbit)
        # A pair with a vertex outside the atom counts twice, as (v, u) and (u, v). For u within the
        # atom, (u, v) is already counted among the pairs at u.
        equations.table[orbit, HELD] += pairs_gained * (2 if at < atom_start else 1)
        change += _miss_cost(equations, orbit)
    return change, logged + atom_end


@hot
def _try_move(equations: Equations, bases: Bases, allowed: float) -> float:
    """Try a random move on a base clique: swap a member atom for another, or toggle one atom.

    Return the change in the error. If that exceeds `allowed`, undo the move and return 0.
    """
    n = len(equations.orbit)
    j = int(_random(bases) * len(bases.size))
    outgoing = bases.order[j, int(_random(bases) * bases.size[j])]
    # One draw makes three choices. The top `TOGGLE_CHANCE` of its range forces a toggle, and only
    # the top 2·`TOGGLE_CHANCE` lets a toggle spoil a clique's size.
    draw = _random(bases)
    picks_twin = draw < TWIN_CHANCE
    allows_swap = draw < 1 - TOGGLE_CHANCE
    protects_size = draw < 1 - 2 * TOGGLE_CHANCE
    if picks_twin:
        first_twin = equations.classes[outgoing, FIRST_TWIN]
        twin_count = equations.classes[outgoing, TWIN_COUNT]
        toggled = first_twin + int(_random(bases) * twin_count)
    else:
        toggled = int(_random(bases) * n)
    # A swap needs a member to take out, and a non-member to put in. Any other move is a toggle.
    swaps = bases.size[j] > 0 and bases.place[j, toggled] >= bases.size[j] and allows_swap
    # A toggle would spoil a clique that has the only size allowed, so most toggles are skipped.
    spoils_size = (
        not swaps and equations.sizes[MIN_SIZE] == equations.sizes[MAX_SIZE] == bases.size[j]
    )
    if spoils_size and protects_size:
        return 0.0
    change = -_size_cost(equations, bases, j)
    logged = 0
    if swaps:
        miss_change, logged = _toggle(equations, bases, j, outgoing, logged)
        change += miss_change
    miss_change, logged = _toggle(equations, bases, j, toggled, logged)
    change += miss_change + _size_cost(equations, bases, j)
    if change <= allowed:
        return change
    # Undo the move, newest first, as an orbit may be logged more than once.
    for at in range(logged - 1, -1, -1):
        equations.table[bases.log[at], HELD] = bases.before[at]
    _flip(bases, j, toggled)
    if swaps:
        _flip(bases, j, outgoing)
    return 0.0


@inner
def _error(equations: Equations, bases: Bases) -> float:
    """Return the whole error, worked out afresh."""
    error = 0.0
    for orbit in range(len(equations.table)):
        error += _miss_cost(equations, orbit)
    for j in range(len(bases.size)):
        error += _size_cost(equations, bases, j)
    return error


@inner
def _clear(equations: Equations, bases: Bases) -> None:
    """Empty all base cliques."""
    for orbit in range(len(equations.table)):
        equations.table[orbit, HELD] = 0
    for j in range(len(bases.size)):
        bases.size[j] = 0
        for v in range(len(equations.orbit)):
            bases.order[j, v] = bases.place[j, v] = v


@compiled
def anneal(equations: Equations, bases: Bases, steps: int, first: float, last: float) -> float:
    """Anneal from empty cliques, cooling from temperature `first` to `last` in `steps` steps.

    Return the least error reached. At error 0 the search stops, and `bases` holds the solution.
    """
    _clear(equations, bases)
    least = error = _error(equations, bases)
    temperature = first
    cooling = (last / first) ** (1 / steps)
    for _ in range(steps):
        if least == 0:
            break
        # The Metropolis rule: a rise of d is accepted with probability exp(-d / temperature).
        allowed = -temperature * np.log(1 - _random(bases))
        error += _try_move(equations, bases, allowed)
        temperature *= cooling
        if error < least - ROUNDING:
            least = error = _error(equations, bases)
    return least
