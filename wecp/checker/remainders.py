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
def _wildcards(witness: Wildcards, instance: Instance) -> int:
    """Every solution is one of the graph without vertex weights too."""
    return _proven(instance.without_vertex_weights(), witness.rest, most_needed(instance) + 1)


@check_witness.register
def _forcing(witness: Forcing, instance: Instance) -> int:
    """Neighbourhoods that every solution below the target uses, and a bound on what they leave.

    Twins of one weight w either lie in just w cliques, which are their neighbourhood, or add all
    but one of their number to M's positive eigenvalues. A subtraction costs at most one of those.
    """
    require(not instance.tolerance, "a tolerance leaves no clique forced")
    bound, low = inertia_of(witness.eigenvalues, instance)
    left = replace(instance, weights=instance.weights.copy())
    keys = np.append(instance.tails * instance.n + instance.heads, instance.n**2)
    used, size = np.zeros(instance.n, object), 0
    for block in (listed.tolist() for listed in witness.blocks):
        around, weight = private_clique({v: _positive(row_of(left, v)) for v in block})
        known = any(instance.diagonal[v] == used[v] + weight for v in block)
        twins = sum(low.get(v, 0) <= used[v] + weight for v in block)
        require(known or bound + twins - 1 >= witness.target, "a block does not force its clique")

        clique = np.array(sorted(around))
        u, v = (clique[ends] for ends in np.triu_indices(len(clique), 1))
        edges = keys.searchsorted(u * instance.n + v)
        require((keys[edges] == u * instance.n + v).all(), "a forced clique spans a gap")
        require((left.weights[edges] >= weight).all(), "the forced cliques do not fit")
        left.weights[edges] -= weight
        used[clique] += weight
        count = 1 if instance.distinct else weight
        size, bound = size + count, bound + count - 1

    rest = left.part(np.arange(instance.n), np.flatnonzero(left.weights))
    rest = replace(rest, diagonal=exact_array(np.maximum(instance.diagonal - used, WILDCARD)))
    return min(witness.target, size + _proven(rest, witness.rest, witness.target))


@check_witness.register
def _twins(witness: Twins, instance: Instance) -> int:
    """Below the size of the smallest block, the kernel has a solution if the graph has."""
    bound = check_witness(witness.kernel, collapsed(instance, witness.blocks))
    return min([bound, *map(len, witness.blocks)])


def collapsed(instance: Instance, blocks: Sequence[Array]) -> Instance:
    """`instance` with each of these disjoint blocks of twins as its first vertex.

    If all twins lay in more cliques than they share, their rows would be independent. So with fewer
    cliques than twins, one lies in just those. It can change places with the first, unless that is
    weighted and so does the same already.
    """
    require(not (blocks and instance.tolerance), "a tolerance leaves no twins")
    diagonal, stays = instance.diagonal.astype(object), np.ones(instance.n, bool)
    for block in (listed.tolist() for listed in blocks):
        first = row_of(instance, block[0])
        require(len(block) > 1 and block[1] in first, "a block is not twins")
        weight = first[block[1]]
        for v in block:
            alike = row_of(instance, v) | {v: weight} == first | {block[0]: weight}
            require(alike and diagonal[v] in (WILDCARD, weight), "a block is not twins")
        diagonal[block[0]], stays[block[1:]] = weight, False
    return replace(instance, diagonal=exact_array(diagonal)).induced(np.flatnonzero(stays))


def _positive(row: dict[int, int]) -> dict[int, int]:
    return {v: weight for v, weight in row.items() if weight}


def _proven(instance: Instance, division: Division, if_impossible: int) -> int:
    """What the witnesses alone show."""
    parts = [part._replace(bound=0) for part in division.parts]
    checked = check_division(instance, Division(division.forced, parts))
    return if_impossible if checked.impossible else checked.proven
