"""Cliques as hyperedges in the Hypergraph Interchange Format, which XGI and HyperNetX read.

HIF is JSON. Its list "incidences" has an object for each node of each hyperedge, and its list
"edges" has the hyperedges' attributes.

`answer_fields` gives the fields about the whole answer, such as the format version and an
approximate fit's error. `clique_fields` gives those about each clique: its `certainty` or its
`support`. With `distinct`, cliques have real weights and each counts once, however heavy.
"""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import IO, Any

from wecp.answers import FitData, ResultData
from wecp.errors import InputError
from wecp.formats.solutions.saved import (
    Saved,
    answer_fields,
    clique_fields,
    error_in,
    text_of,
    weight_in,
)
from wecp.formats.writing.versions import FORMAT, check_format
from wecp.instance import exact_text


def write(result: ResultData | FitData, stream: IO[bytes]) -> None:
    """Write each clique as a hyperedge with its weight."""
    by_clique = clique_fields(result)
    edges, incidences = [], []
    for number, (vertices, weight) in enumerate(result.cliques or (), 1):
        name = f"clique_{number}"
        # Other tools read "weight", a JSON number that may be rounded. "exact" has it as text.
        plain = int(weight) if weight.denominator == 1 else float(weight)
        attributes = {"weight": plain, "exact": exact_text(weight), **by_clique[number - 1]}
        edges.append({"edge": name, "weight": plain, "attrs": attributes})
        incidences += [{"edge": name, "node": str(label)} for label in vertices]
    document = {
        "network-type": "undirected",
        "metadata": {"wecp": {**answer_fields(result), "distinct": result.distinct}},
        "nodes": [{"node": str(label)} for label in result.labels],
        "edges": edges,
        "incidences": incidences,
    }
    stream.write(json.dumps(document).encode() + b"\n")


def read(data: bytes) -> Saved:
    """Return the hyperedges as cliques. A missing weight is 1, so any HIF file can be read."""
    document = json.loads(text_of(data), parse_float=str)  # as text, decimals stay exact
    by_name = hyperedges(document)
    cliques = list(by_name.values())
    metadata = document.get("metadata", {}).get("wecp", {})
    check_format(metadata.get("format", FORMAT))
    fields_by_name = dict(_attributes(document))
    by_clique = [fields_by_name.get(name, {}) for name in by_name]
    certainty = [fields.get("certainty") for fields in by_clique]
    support = [fields.get("support") for fields in by_clique]
    claims = {"distinct": metadata.get("distinct") is True, "unfinished": "unfinished" in metadata}
    fit_error = error_in(metadata, place="the error")
    return Saved(cliques, claims, fit_error, certainty, support=support)


def hyperedges(document: Any) -> dict[str, tuple[list[str], Fraction]]:
    """Return the members and the weight of each hyperedge, by its name."""
    if not isinstance(document, dict) or not isinstance(document.get("incidences"), list):
        raise InputError('expected HIF, with a list "incidences"')
    members: dict[str, dict[str, None]] = {}  # each inner dict is an ordered set of nodes
    for number, item in enumerate(document["incidences"], 1):
        if not isinstance(item, dict) or item.get("edge") is None or item.get("node") is None:
            raise InputError(f'incidence {number}: expected an object with "edge" and "node"')
        members.setdefault(str(item["edge"]), {})[str(item["node"])] = None
    weights = dict.fromkeys(members, Fraction(1))
    for name, fields in _attributes(document):
        if name in members:
            weights[name] = weight_in(fields, f"edge {name}")
    return {name: (list(nodes), weights[name]) for name, nodes in members.items()}


def _attributes(document: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name and the fields of each item of "edges", with those in its "attrs"."""
    listed = document.get("edges")
    if not isinstance(listed, list):
        return
    for item in listed:
        if isinstance(item, dict):
            inner = item["attrs"] if isinstance(item.get("attrs"), dict) else {}
            yield str(item.get("edge")), inner | item
