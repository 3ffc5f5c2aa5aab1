"""A result as JSON."""

import json
from fractions import Fraction
from typing import IO, Any

from wecp.errors import InputError
from wecp.formats.solutions.saved import Saved, text_of, weight_of
from wecp.formats.writing.versions import FORMAT, LATEST_FORMAT, check_format
from wecp.instance import exact_text
from wecp.result import Clique, Result


def as_record(result: Result) -> dict[str, Any]:
    """The fields of `solve --json`."""
    return {
        "format": FORMAT,
        "status": result.status.value,
        "size": result.size,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "k": result.k,
        "distinct": result.distinct,
        "tolerance": float(result.tolerance),
        "backend": result.backend,
        "seconds": round(result.seconds, 4),
        "interrupted": result.interrupted,
        "notes": list(result.notes),
        "cliques": None if result.cliques is None else list(map(_clique, result.cliques)),
    }


def _clique(clique: Clique) -> dict[str, Any]:
    vertices, weight = clique
    if weight.denominator == 1:
        return {"vertices": vertices, "weight": int(weight)}
    exact = {} if Fraction(repr(float(weight))) == weight else {"exact": exact_text(weight)}
    return {"vertices": vertices, "weight": float(weight), **exact}


def as_json(record: dict[str, Any]) -> str:
    """One line. Arrays become lists, and labels of other types their text."""
    return json.dumps(record, default=lambda x: x.tolist() if hasattr(x, "tolist") else str(x))


def write(result: Result, stream: IO[bytes]) -> None:
    record = as_record(result)
    if result.certificate:
        record["certificate"] = result.certificate
        if "forced" in result.certificate:
            record["format"] = LATEST_FORMAT
    stream.write(as_json(record).encode() + b"\n")


def read(data: bytes) -> Saved:
    record = json.loads(text_of(data), parse_float=str)
    if not isinstance(record, dict) or "cliques" not in record:
        raise InputError('expected an object with "cliques", as `wecp solve --json` writes')
    check_format(record.get("format", FORMAT))
    if record["cliques"] is None:
        return Saved(None, record)
    cliques = []
    for number, clique in enumerate(record["cliques"], 1):
        if not isinstance(clique, dict) or not isinstance(clique.get("vertices"), list):
            raise InputError(f'clique {number} has no list of "vertices"')
        weight = weight_of(clique.get("exact", clique.get("weight", 1)), f"clique {number}")
        cliques.append((list(map(str, clique["vertices"])), weight))
    return Saved(cliques, record)
