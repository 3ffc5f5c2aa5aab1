"""Exchanges within the span of a draft's cliques.

Where weights vary widely, their sum lies in no subspace by accident. So the span of any draft holds
each of the true cliques, and the spans of two drafts share little else. A random corner of the LP
on those has no more cliques than the draft and often fewer. Its span is then smaller, and the next
search sharper.
"""

from random import Random

import numpy as np

from wecp.encodings.program import Program
from wecp.heuristics.decoding import SWEEPS, decoded
from wecp.heuristics.drafting import completed
from wecp.heuristics.edge_covers import lacking
from wecp.heuristics.effort import Effort
from wecp.instance import Cover, Instance, Vertices
from wecp.linear import solvers
from wecp.linear.spans import Span
from wecp.linear.wholes import made_whole
from wecp.structures.covers import incidence, targets

#: The most cliques and edges that can be taken on at once.
MOST_CLIQUES, MOST_EDGES = 2500, 300_000

#: The most cliques in the LP, for each of the draft's own.
POOL_A_CLIQUE = 6

#: A clique costs 1 and at random up to so much more: little, if all its uses count.
NOISE, NOISE_IF_COUNTED = 0.3, 0.01

#: The cost of a clique outside the second span, and that of a vertex's overload.
OUTSIDE, FINE = 30, 10_000

#: The search may have at least so many rounds. Unless a vertex is overloaded, it ends after so many
#: that shrink nothing.
ROUNDS, PATIENCE = 8, 3

#: So many corners are tried for whole weights.
ATTEMPTS = 3

#: The work of an LP for each of its terms, in the steps of compiled code.
WORK_A_TERM = 1000

#: Cliques with real weights. A vertex's overload is a negative weight of that vertex alone.
Corner = dict[Vertices, float]

#: Cliques with their costs.
Pool = dict[Vertices, int]


def within_reach(instance: Instance, draft: Cover) -> bool:
    """Whether the draft's span rules out most cliques, and dense linear algebra can take it on."""
    return instance.m <= MOST_EDGES and 0 < len(draft) <= min(MOST_CLIQUES, 0.6 * instance.m)


def exchanged(instance: Instance, draft: Cover, effort: Effort, random: Random) -> Cover:
    """A draft that likely has less overload, or fewer different cliques."""
    generator, corner = np.random.default_rng(random.getrandbits(62)), _corner_of(instance, draft)
    pool, sizes, spent = dict.fromkeys(corner, 1), [len(corner)], [0]
    for _ in effort.progress(lambda: sum(spent)):
        other = decoded(instance, effort._replace(work=1, sweeps=SWEEPS), random)
        second = _corner_of(instance, other) if within_reach(instance, other) else corner
        pool, work = _widened(instance, corner, second, [*pool, *other], generator)
        spent.append(work + WORK_A_TERM * sum(len(clique) ** 2 // 2 + 50 for clique in pool))
        if spent[-1] > effort.work or not (smaller := _random_corner(instance, pool, generator)):
            break
        sizes.append(len(corner := smaller))
        patience = PATIENCE if min(corner.values()) > 0 else ROUNDS
        if len(sizes) > patience and sizes[-1] >= sizes[-1 - patience]:
            break
    for attempt in range(ATTEMPTS if sizes[1:] else 0):
        corner = _random_corner(instance, pool, generator) if attempt else corner
        if corner and (whole := _in_whole_numbers(instance, corner, pool, generator)) is not None:
            return completed(instance, whole.items())
    return draft


def _corner_of(instance: Instance, draft: Cover) -> Corner:
    lack = lacking(instance, draft)
    singles = {(v,): float(lack[v]) for v in lack.nonzero()[0].tolist()}
    return {clique: float(weight) for clique, weight in draft.items()} | singles


def _widened(
    instance: Instance,
    corner: Corner,
    second: Corner,
    known: list[Vertices],
    random: np.random.Generator,
) -> tuple[Pool, int]:
    """The corner's cliques, and those in both spans that are `known` or near; and the work done."""
    from wecp.search.spans import NORMALS, cliques_near

    spans = Span(instance, list(corner)), Span(instance, list(second))
    known = list(dict.fromkeys(known))
    kept = dict.fromkeys(spans[1].holding(spans[0].holding(known, random), random), 1)
    normals = (spans[0].normals(NORMALS, random) + spans[1].normals(NORMALS, random)) / 2**0.5
    found, work = cliques_near(instance, normals, known, int(random.integers(2**31)))
    new = [c for c in dict.fromkeys(found) if c not in kept and (c[1:] or instance.diagonal[c[0]])]
    room = max(POOL_A_CLIQUE * len(corner) - len(kept), 0)
    kept |= {new[c]: 1 for c in random.permutation(len(new))[:room]}
    return dict.fromkeys(corner, OUTSIDE) | kept, work


def _random_corner(instance: Instance, pool: Pool, random: np.random.Generator) -> Corner:
    """A corner with the least overload that the pool allows; or nothing, if the solver fails."""
    weighted, unit = instance.diagonal.nonzero()[0].tolist(), float(np.median(instance.weights))
    cliques = [*pool, *((v,) for v in weighted)]
    signs = np.append(np.ones(len(pool)), -np.ones(len(weighted)))
    noise = NOISE if instance.distinct else NOISE_IF_COUNTED
    costs = noise * random.random(len(cliques)) + ([*pool.values()] + [FINE] * len(weighted))
    entry, clique = incidence(instance, cliques)
    # Entries under the same cliques have the same sum of costs, and one row does for them.
    chosen = np.sort(np.unique(np.bincount(entry, costs[clique]), return_index=True)[1])
    kept, wanted = np.isin(entry, chosen), targets(instance)[chosen] / unit

    program = Program()
    program.fresh(len(cliques), top=np.inf, cost=costs, integer=False)
    rows, variables = chosen.searchsorted(entry[kept]), clique[kept]
    program.add_sums(rows, variables, signs[variables], wanted, wanted)
    if (uses := solvers.corner(program)) is None:
        return {}
    return {cliques[c]: signs[c] * uses[c] * unit for c in np.flatnonzero(uses > 1e-9)}


def _in_whole_numbers(
    instance: Instance, corner: Corner, pool: Pool, random: np.random.Generator
) -> Cover | None:
    """The cliques of a nearby point with whole weights, without its overloads."""
    span = Span(instance, list(corner))
    spare = [clique for clique in span.holding(list(pool), random) if clique not in corner]
    weights = made_whole(np.array([corner[c] for c in span.basis]), span.coordinates(spare))
    if weights is None:
        return None
    return {c: w for c, w in zip(span.basis + spare, weights.tolist(), strict=True) if w > 0}
