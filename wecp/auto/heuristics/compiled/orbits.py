"""Annealing a few *base cliques*, each of which stands for its images under a group.

A base clique is a union of *atoms*, the vertex orbits of its stabiliser. Each orbit of ordered
pairs gives one equation: the cliques must hold its pairs a number of times that lies in a range. An
equation's *miss* is its distance from that range.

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
#: first of them. Twins are numbered consecutively.
TWIN_COUNT, FIRST_TWIN = range(2)

#: The places in `Equations.sizes`: the fewest and the most vertices of a clique.
MIN_SIZE, MAX_SIZE = range(2)

#: The chance that a move's new vertex is drawn from the twins of the old one, which are the
#: vertices interchangeable with it.
TWIN_CHANCE = 0.8
#: The chance that a move is made to add or remove one atom, rather than swap two.
TOGGLE_CHANCE = 0.05
#: The running error is recomputed when it falls more than this below the least error so far.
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
    cost: Array  # [bases] what it pays for each vertex too many or too few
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
def _random(s: Bases) -> float:
    """Return a number from 0 to 1, by Knuth's linear congruential generator."""
    s.seed[0] = s.seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(s.seed[0] >> np.uint64(33)) / 2**31)


@hot
def _miss_cost(e: Equations, orbit: int) -> float:
    """Return the cost of an orbit's distance from its range."""
    held = e.table[orbit, HELD]
    off = max(held - e.table[orbit, MOST], e.table[orbit, LEAST] - held, 0.0)
    return float(off * off * e.table[orbit, COST])


@hot
def _size_cost(e: Equations, s: Bases, j: int) -> float:
    """Return the cost of base clique j's distance from the allowed sizes."""
    off = max(s.size[j] - e.sizes[MAX_SIZE], e.sizes[MIN_SIZE] - s.size[j], 0)
    return float(off * s.cost[j])


@hot
def _flip(s: Bases, j: int, v: int) -> None:
    """Add v's atom to base clique j or remove it, without updating the equations."""
    for _ in range(s.atom[j, v]):
        # v trades places with the last member if it leaves, and else with the first of the others.
        at = s.place[j, v]
        leaves = at < s.size[j]
        border = s.size[j] - 1 if leaves else s.size[j]
        other = s.order[j, border]
        s.order[j, at], s.order[j, border] = other, v
        s.place[j, other], s.place[j, v] = at, border
        s.size[j] = border if leaves else border + 1
        v = s.following[j, v]


@hot
def _toggle(e: Equations, s: Bases, j: int, v: int, logged: int) -> tuple[float, int]:
    """Add v's atom to base clique j or remove it, and update the equations.

    The old counts are logged from place `logged` on, so that the move can be undone. Return the
    change in the error and the new length of the log.
    """
    size_before = s.size[j]
    _flip(s, j, v)
    # Whether it has joined or left, the atom now follows the other members in `order`.
    atom_start, atom_end = min(size_before, s.size[j]), max(size_before, s.size[j])
    # All of the atom's vertices meet the same orbits as v does, in each clique that j stands for.
    # So a pair at v counts for that many pairs, with a minus sign if the atom leaves.
    signed_atom_size = s.size[j] - size_before
    pairs_gained = float(s.length[j] * signed_atom_size)
    change = 0.0
    for at in range(atom_end):
        orbit = e.orbit[v, s.order[j, at]]
        s.log[logged + at] = orbit
        s.before[logged + at] = e.table[orbit, HELD]
        change -= _miss_cost(e, orbit)
        # A pair with a vertex outside the atom counts in both orders.
        e.table[orbit, HELD] += pairs_gained * (2 if at < atom_start else 1)
        change += _miss_cost(e, orbit)
    return change, logged + atom_end


@hot
def _try_move(e: Equations, s: Bases, allowed: float) -> float:
    """Try a random move on a base clique: swap a member atom for another, or toggle one atom.

    Return the change in the error. If that exceeds `allowed`, undo the move and return 0.
    """
    n = len(e.orbit)
    j = int(_random(s) * len(s.size))
    outgoing = s.order[j, int(_random(s) * s.size[j])]
    # One draw makes three choices.
    draw = _random(s)
    picks_twin = draw < TWIN_CHANCE
    allows_swap = draw < 1 - TOGGLE_CHANCE
    protects_size = draw < 1 - 2 * TOGGLE_CHANCE
    if picks_twin:
        first_twin, twin_count = e.classes[outgoing, FIRST_TWIN], e.classes[outgoing, TWIN_COUNT]
        toggled = first_twin + int(_random(s) * twin_count)
    else:
        toggled = int(_random(s) * n)
    # A swap needs a member to take out, and a non-member to put in. Any other move is a toggle.
    swaps = s.size[j] > 0 and s.place[j, toggled] >= s.size[j] and allows_swap
    # A toggle would spoil a clique that has the only size allowed, so most toggles are skipped.
    spoils_size = not swaps and e.sizes[MIN_SIZE] == e.sizes[MAX_SIZE] == s.size[j]
    if spoils_size and protects_size:
        return 0.0
    change = -_size_cost(e, s, j)
    logged = 0
    if swaps:
        more, logged = _toggle(e, s, j, outgoing, logged)
        change += more
    more, logged = _toggle(e, s, j, toggled, logged)
    change += more + _size_cost(e, s, j)
    if change <= allowed:
        return change
    for at in range(logged - 1, -1, -1):
        e.table[s.log[at], HELD] = s.before[at]
    _flip(s, j, toggled)
    if swaps:
        _flip(s, j, outgoing)
    return 0.0


@inner
def _error(e: Equations, s: Bases) -> float:
    """Return the whole error, worked out afresh."""
    error = 0.0
    for orbit in range(len(e.table)):
        error += _miss_cost(e, orbit)
    for j in range(len(s.size)):
        error += _size_cost(e, s, j)
    return error


@inner
def _clear(e: Equations, s: Bases) -> None:
    """Empty all base cliques."""
    for orbit in range(len(e.table)):
        e.table[orbit, HELD] = 0
    for j in range(len(s.size)):
        s.size[j] = 0
        for v in range(len(e.orbit)):
            s.order[j, v] = s.place[j, v] = v


@compiled
def anneal(e: Equations, s: Bases, steps: int, first: float, last: float) -> float:
    """Anneal from empty cliques, cooling from temperature `first` to `last` in `steps` steps.

    Return the least error reached. At error 0 the search stops, and `s` holds the solution.
    """
    _clear(e, s)
    least = error = _error(e, s)
    temperature = first
    cooling = (last / first) ** (1 / steps)
    for _ in range(steps):
        if least == 0:
            break
        error += _try_move(e, s, -temperature * np.log(1 - _random(s)))
        temperature *= cooling
        if error < least - ROUNDING:
            least = error = _error(e, s)
    return least
