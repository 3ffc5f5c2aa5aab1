"""Write and read an answer as GraphML or GEXF, for network viewers such as Cytoscape and Gephi.

Each node and edge has the numbers of its cliques, which the file calls *groups*, as plain
attributes. The rest of the answer, such as the cliques' weights, is in the *header*: one JSON text
that is attached to the whole graph.

An answer is either an exact result or a *fit*, whose cliques only approximate the graph's weights.
"""

import json
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import IO, Any, NamedTuple

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.solutions.saved import Saved, answer_fields, clique_fields, error_in, weight_of
from wecp.formats.writing.versions import check_format
from wecp.instance import Weight, exact_text
from wecp.ranged import Ranged
from wecp.structures.solutions import check_edges

Answer = ResultData | FitData

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = {ord(character): f"&#{ord(character)};" for character in '&<>"\t\n\r'}
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class _Groups(NamedTuple):
    """The attributes of a node or an edge. Cliques are numbered from 1."""

    #: The first of its cliques, which is the largest, or 0. It is the one to colour by.
    group: int
    #: All of them, as in `1;4`.
    groups: str
    group_count: int

    @classmethod
    def of(cls, numbers: set[int]) -> "_Groups":
        return cls(min(numbers, default=0), ";".join(map(str, sorted(numbers))), len(numbers))


#: The XML type of each field of `_Groups`.
_TYPES = {"group": "long", "groups": "string", "group_count": "long"}


def check_labels(labels: Sequence[Hashable]) -> None:
    """Raise `InputError` if a label has a character that XML cannot hold."""
    for label in map(str, labels):
        if _NOT_IN_XML.search(label):
            raise InputError(f"XML cannot hold the label {label!r}; write .json")


def write_graphml(answer: Answer, stream: IO[bytes]) -> None:
    stream.writelines(line.encode() for line in _graphml(answer))


def write_gexf(answer: Answer, stream: IO[bytes]) -> None:
    stream.writelines(line.encode() for line in _gexf(answer))


def _graphml(answer: Answer) -> Iterator[str]:
    """Yield the text of the GraphML file, piece by piece."""

    def data(owner: str, values: Mapping[str, object]) -> str:
        return "".join(f'<data key="{owner}_{name}">{v}</data>' for name, v in values.items())

    yield _DECLARATION + '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    declared = {
        "graph": {"wecp": "string"},
        "node": {"name": "string"} | _TYPES,
        "edge": {"weight": "double"} | _TYPES,
    }
    for owner, types in declared.items():
        for name, kind in types.items():
            attribute = f'attr.name="{name}" attr.type="{kind}"'
            yield f'<key id="{owner}_{name}" for="{owner}" {attribute}/>\n'
    yield f'<graph edgedefault="undirected">\n{data("graph", {"wecp": _header(answer)})}\n'
    for label, groups in _nodes(answer):
        yield f'<node id="{label}">{data("node", {"name": label} | groups._asdict())}</node>\n'
    for source, target, weight, groups in _edges(answer):
        values = data("edge", {"weight": weight} | groups._asdict())
        yield f'<edge source="{source}" target="{target}">{values}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _gexf(answer: Answer) -> Iterator[str]:
    """Yield the text of the GEXF file, piece by piece."""

    def values(groups: _Groups) -> str:
        items = (f'<attvalue for="{name}" value="{v}"/>' for name, v in groups._asdict().items())
        return f"<attvalues>{''.join(items)}</attvalues>"

    yield _DECLARATION + '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f"<meta><creator>wecp</creator><description>{_header(answer)}</description></meta>\n"
    yield '<graph defaultedgetype="undirected" mode="static">\n'
    for owner in "node", "edge":
        yield f'<attributes class="{owner}" mode="static">\n'
        for name, kind in _TYPES.items():
            yield f'<attribute id="{name}" title="{name}" type="{kind}"/>\n'
        yield "</attributes>\n"
    yield "<nodes>\n"
    for label, groups in _nodes(answer):
        yield f'<node id="{label}" label="{label}">{values(groups)}</node>\n'
    yield "</nodes>\n<edges>\n"
    for number, (source, target, weight, groups) in enumerate(_edges(answer)):
        ends = f'source="{source}" target="{target}"'
        yield f'<edge id="{number}" {ends} weight="{weight}">{values(groups)}</edge>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _escaped(value: object) -> str:
    return str(value).translate(_ESCAPES)


def _header(answer: Answer) -> str:
    """Return the header: the format version, the objective, each clique's weight and so on.

    `answer_fields` gives the fields about the whole answer, and `clique_fields` those about each
    clique. `distinct` says that each clique counts once, however heavy. The header holds no labels,
    only numbers and fixed words, so it needs no escaping for XML.
    """
    pairs = zip(answer.cliques or (), clique_fields(answer), strict=True)
    cliques = [{"weight": exact_text(clique.weight), **fields} for clique, fields in pairs]
    return json.dumps(answer_fields(answer) | {"distinct": answer.distinct, "cliques": cliques})


def _numbers_of(answer: Answer) -> dict[Hashable, set[int]]:
    """Return each vertex with the numbers of its cliques."""
    numbers: dict[Hashable, set[int]] = {label: set() for label in answer.labels}
    for number, (vertices, _) in enumerate(answer.cliques or (), 1):
        for label in vertices:
            numbers[label].add(number)
    return numbers


def _nodes(answer: Answer) -> Iterator[tuple[str, _Groups]]:
    """Yield each vertex's escaped label, and its groups."""
    for label, numbers in _numbers_of(answer).items():
        yield _escaped(label), _Groups.of(numbers)


def _edges(answer: Answer) -> Iterator[tuple[str, str, float, _Groups]]:
    """Yield each edge's escaped ends, its weight and its groups."""
    numbers = _numbers_of(answer)
    names = {label: _escaped(label) for label in numbers}
    for (u, v), weight in _weights(answer).items():
        plain = int(weight) if weight.denominator == 1 else float(weight)
        yield names[u], names[v], plain, _Groups.of(numbers[u] & numbers[v])


def _weights(answer: Answer) -> Mapping[tuple[Hashable, Hashable], Weight]:
    """Return the weight of each edge to be written, by the labels of its ends.

    An edge's weight is the sum over its cliques. But a fit only approximates its graph, so if it
    still holds that graph, the graph's own positive weights are returned, a range as its lower end.
    """
    weights: dict[tuple[Hashable, Hashable], Weight] = defaultdict(int)
    if isinstance(answer, FitData) and answer._graph is not None:
        graph = Ranged.of(answer._graph)
        # `low` has the lower ends of the m pairs and then of the vertices, in units of 1/`scale`.
        columns = graph.tails.tolist(), graph.heads.tolist(), graph.low[: graph.m].tolist()
        for u, v, weight in zip(*columns, strict=True):
            if weight > 0:
                weights[graph.labels[u], graph.labels[v]] = Fraction(weight, graph.scale)
        return weights
    # Refuse to write more edges than a graph may have.
    check_edges(sum(len(clique.vertices) ** 2 // 2 for clique in answer.cliques or ()))
    place = {label: v for v, label in enumerate(answer.labels)}
    for vertices, weight in answer.cliques or ():
        for pair in combinations(sorted(vertices, key=place.__getitem__), 2):
            weights[pair] += weight
    return weights


def read_graphml(data: bytes) -> Saved:
    """Return the answer in a file that `write_graphml` wrote."""
    from wecp.formats.graphs.markup import parse

    root = parse(data, "graphml")
    names = {key.get("id"): key.get("attr.name") for key in root.iter("key")}

    def value(element: Any, name: str) -> str:
        items = element.findall("data")
        return next((item.text or "" for item in items if names.get(item.get("key")) == name), "")

    groups = {node.get("id", ""): value(node, "groups") for node in root.iter("node")}
    return _saved(value(root.find("graph"), "wecp"), groups)


def read_gexf(data: bytes) -> Saved:
    """Return the answer in a file that `write_gexf` wrote."""
    from wecp.formats.graphs.markup import parse

    root = parse(data, "gexf")
    groups = {}
    for node in root.iter("node"):
        values = {item.get("for"): item.get("value", "") for item in node.iter("attvalue")}
        groups[node.get("id", "")] = values.get("groups", "")
    return _saved(root.findtext("meta/description", ""), groups)


def _saved(text: str, groups: Mapping[str, str]) -> Saved:
    """Return the answer, from its header and from the attribute `groups` of each node."""
    if not text.startswith('{"format"'):
        raise InputError("it holds a graph, but no answer as wecp saves it")
    header = json.loads(text)
    check_format(header["format"])
    listed = header["cliques"]
    members: dict[str, list[str]] = {str(number): [] for number in range(1, len(listed) + 1)}
    for label, numbers in groups.items():
        for number in filter(None, numbers.split(";")):
            if number not in members:
                raise InputError(f"node {label!r} is in group {number}, which the file lacks")
            members[number].append(label)
    cliques = [
        (vertices, weight_of(fields["weight"], f"group {number}"))
        for (number, vertices), fields in zip(members.items(), listed, strict=True)
    ]
    claims = {
        "distinct": header["distinct"] is True,
        "labels": list(groups),
        "unfinished": "unfinished" in header,
    }
    certainty = [fields.get("certainty") for fields in listed]
    support = [fields.get("support") for fields in listed]
    return Saved(cliques, claims, error_in(header, place="the error"), certainty, support=support)
