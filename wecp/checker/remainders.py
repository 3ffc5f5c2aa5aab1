"""The witnesses that pass to a simpler graph, and bound that."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wecp.checker.certificate import check_division
from wecp.checker.kinds import Division, Forcing, Twins, Wildcards
from wecp.checker.require import require
from wecp.checker.witnesses import check_witness, inertia_of, most_needed, private_clique, row_of
from wecp.instance import WILDCARD, Array, Instance, exact_array


@check_witness.register
def _wildcards_bound(witness: Wildcards, instance: Instance) -> int:
    """Return the bound of the graph without vertex weights, which every solution solves too."""
    return _proven(instance.without_vertex_weights(), witness.rest, most_needed(instance) + 1)


@check_witness.register
def _forcing_bound(witness: Forcing, instance: Instance) -> int:
    """Return the size of some forced cliques plus a bound on what they leave, up to the target.

    The cliques are neighbourhoods that every solution below the target uses. Twins of one weight w
    either lie in just w cliques, which are their neighbourhood, or add all but one of their number
    to M's positive eigenvalues. A subtraction costs at most one of those.
    """
    require(not instance.tolerance, "a tolerance leaves no clique forced")
    bound, low_diagonal = inertia_of(witness.eigenvalues, instance)
    left = replace(instance, weights=instance.weights.copy())
    keys = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
    used = np.zeros(instance.n, object)  # the weight of the forced cliques on each vertex
    size = 0
    for listed in witness.blocks:
        block = listed.tolist()
        around, weight = private_clique({v: _without_zeros(row_of(left, v)) for v in block})
        by_own_weight = any(instance.diagonal[v] == used[v] + weight for v in block)
        twins = sum(1 for v in block if low_diagonal.get(v, 0) <= used[v] + weight)
        by_eigenvalues = bound + twins - 1 >= witness.target
        require(by_own_weight or by_eigenvalues, "a block does not force its clique")

        clique = np.array(sorted(around))
        _subtract(left, keys, clique, weight)
        used[clique] += weight
        count = 1 if instance.distinct else weight
        size += count
        bound += count - 1

    rest = left.part(np.arange(instance.n), np.flatnonzero(left.weights))
    rest = replace(rest, diagonal=exact_array(np.maximum(instance.diagonal - used, WILDCARD)))
    return min(witness.target, size + _proven(rest, witness.rest, witness.target))


def _subtract(left: Instance, keys: Array, clique: Array, weight: int) -> None:
    """Take `weight` off each edge of an ascending `clique`, in place, if all of them have it.

    `keys` has u·n + v for each edge, and then a key above all.
    """
    first, second = np.triu_indices(len(clique), 1)
    wanted = clique[first] * left.n + clique[second]
    edges = keys.searchsorted(wanted)
    require((keys[edges] == wanted).all(), "a forced clique spans a gap")
    require((left.weights[edges] >= weight).all(), "the forced cliques do not fit")
    left.weights[edges] -= weight


@check_witness.register
def _twins_bound(witness: Twins, instance: Instance) -> int:
    """Return the kernel's bound, up to the size of the smallest block.

    Below that size, the kernel has a solution if the graph has.
    """
    bound = check_witness(witness.kernel, collapsed(instance, witness.blocks))
    return min([bound, *map(len, witness.blocks)])


def collapsed(instance: Instance, blocks: Sequence[Array]) -> Instance:
    """Return `instance` with each of these disjoint blocks of twins as its first vertex.

    If all twins lay in more cliques than they share, their rows would be independent. So with fewer
    cliques than twins, one lies in just those. It can change places with the first, unless that is
    weighted and so does the same already.
    """
    require(not (blocks and instance.tolerance), "a tolerance leaves no twins")
    diagonal = instance.diagonal.astype(object)
    stays = np.ones(instance.n, bool)
    for listed in blocks:
        block = listed.tolist()
        first_row = row_of(instance, block[0])
        require(len(block) > 1 and block[1] in first_row, "a block is not twins")
        weight = first_row[block[1]]
        for v in block:
            alike = row_of(instance, v) | {v: weight} == first_row | {block[0]: weight}
            require(alike and diagonal[v] in (WILDCARD, weight), "a block is not twins")
        diagonal[block[0]] = weight
        stays[block[1:]] = False
    return replace(instance, diagonal=exact_array(diagonal)).induced(np.flatnonzero(stays))


def _without_zeros(row: dict[int, int]) -> dict[int, int]:
    return {v: weight for v, weight in row.items() if weight}


def _proven(instance: Instance, division: Division, if_impossible: int) -> int:
    """Return what the witnesses of a division alone show, or `if_impossible` for no solution."""
    parts = [part._replace(bound=0) for part in division.parts]
    checked = check_division(instance, Division(division.forced, parts))
    return if_impossible if checked.impossible else checked.proven
