"""Both integer programs for `distinct`, where a clique has a real weight and counts once.

See `encodings/weighted.md`. Weights are scaled so that the heaviest entry of A is `RANGE`. A solver
only picks the cliques; their exact weights are worked out afterwards.
"""

from collections.abc import Sequence

import numpy as np

from wecp.encodings.assignment import Assignment, cells
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.pinning import Layout
from wecp.encodings.program import Program
from wecp.instance import Array, Instance, Vertices
from wecp.structures.covers import incidence, targets

RANGE = 100

#: Each sum may be off by this much more than the tolerance, so that rounding refutes nothing.
PLAY = 1e-7


def _limits(instance: Instance) -> tuple[Array, Array]:
    """The least and the most for each of the `targets`, scaled."""
    wanted, heaviest = (
        targets(instance).astype(object),
        max(instance.heaviest, instance.tolerance, 1),
    )
    least, most = ((wanted + sign * instance.tolerance) * RANGE / heaviest for sign in (-1, 1))
    play = PLAY if instance.tolerance else 0
    return least.astype(float) - play, most.astype(float) + play


def encode_cliques(instance: Instance, cliques: Sequence[Vertices]) -> CliqueModel:
    """`used[c]` says that clique c counts, and only then may `weight[c]` be positive."""
    program, (least, most) = Program(), _limits(instance)
    entry, clique = incidence(instance, cliques)
    top = np.full(len(cliques), np.inf)
    np.minimum.at(top, clique, most[entry])
    used = program.fresh(len(cliques), cost=1)
    weight = program.fresh(len(cliques), top=top, integer=False)
    program.add_at_most(0, (1, weight), (-top, used))
    program.add_sums(entry, weight[clique], 1, least, most)
    needy = (targets(instance) > instance.tolerance).astype(float)
    program.add_sums(entry, used[clique], 1, needy, np.full(len(needy), np.inf))
    return CliqueModel(program, cliques)


def encode_assignment(instance: Instance, layout: Layout) -> Assignment:
    """`share` is the weight of a column if it holds both of two vertices, and otherwise 0."""
    model, (least, most) = cells(instance, layout), _limits(instance)
    program, top = model.program, most.max(initial=0)
    weight = program.fresh(layout.k, top=top, integer=False)

    entry_at = np.full((instance.n, instance.n), -1)
    entry_at[instance.tails, instance.heads] = np.arange(instance.m)
    weighted = instance.diagonal.nonzero()[0]
    entry_at[weighted, weighted] = instance.m + np.arange(len(weighted))
    products = layout.products(instance, settled=True)
    apart = entry_at[products.u, products.v] < 0
    model.keep_apart(products.where(apart))

    products = products.where(~apart)
    entry, own = entry_at[products.u, products.v], weight[products.column]
    a, b = model.factors(products)
    a, b = np.maximum(a, b), np.where(a == b, -1, np.minimum(a, b))  # b is -1 if it adds nothing
    one, two, share = a >= 0, b >= 0, own.copy()
    share[one] = program.fresh(int(one.sum()), top=most[entry[one]], integer=False)
    program.add_at_most(0, (1, share[one]), (-1, own[one]))
    for factor, there in (a, one), (b, two):
        program.add_at_most(0, (1, share[there]), (-most[entry[there]], factor[there]))
    program.add_at_most(2 * top, (1, own[two]), (-1, share[two]), (top, a[two]), (top, b[two]))
    one &= ~two
    program.add_at_most(top, (1, own[one]), (-1, share[one]), (top, a[one]))
    program.add_sums(entry, share, 1, least, most)
    return model
