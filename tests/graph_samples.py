"""What the tests of the graph readers share."""

import io
import random
from fractions import Fraction

import networkx as nx

from wecp.formats.dispatch import read_file


def contents(instance):
    """The graph by its labels: its vertices, and the weight of each edge and weighted vertex."""
    labels = instance.labels
    pairs = [*instance.edges(), *((v, v, w) for v, w in enumerate(instance.diagonal.tolist()) if w)]
    weights = {frozenset((labels[u], labels[v])): Fraction(w, instance.scale) for u, v, w in pairs}
    assert len(set(labels)) == instance.n
    assert [edge[:2] for edge in instance.edges()] == sorted({e[:2] for e in instance.edges()})
    assert all(u < v and w > 0 for u, v, w in instance.edges())
    return set(labels), weights


def graph(*edges, alone=()):
    """The `contents` of the graph with these (u, v, weight) and these isolated vertices."""
    weights = {frozenset((u, v)): Fraction(w) for u, v, w in edges}
    return set(alone).union(*weights), weights


def of_networkx(network, name=str):
    edges = network.edges(data="weight", default=1)
    return graph(*((name(u), name(v), w) for u, v, w in edges), alone=map(name, network))


def load(data, said=None, **options):
    """Read text or bytes. Warnings and the summary are added to `said`."""
    data = data.encode() if isinstance(data, str) else data
    columns = {"weight", "source_column", "target_column"} & options.keys()
    options |= {name: str(options[name]) for name in columns if options[name] is not None}
    return read_file(io.BytesIO(data), report=([] if said is None else said).append, **options)


def random_network(seed, n=9):
    """A weighted graph with named vertices, none of them isolated."""
    rng = random.Random(seed)
    network = nx.compose(nx.path_graph(n), nx.gnp_random_graph(n, 0.4, seed))
    for u, v in network.edges:
        network[u][v]["weight"] = rng.randint(1, 30)
    return nx.relabel_nodes(network, {v: f"gene{v}" for v in network})


def damage(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        junk = [b"", b"\n", b'"', b"-", b" ", b",", b"9" * 25, rng.randbytes(1), data[other:][:30]]
        data[at : at + rng.choice([0, 1, 1, 8, 10**6])] = rng.choice(junk)
    return bytes(data)
