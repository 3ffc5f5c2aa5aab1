"""Write and read a result or a fit as JSON.

A *record* is the dict that becomes the JSON object. A saved result may have a *certificate*, made
of *witnesses*: data from which a lower bound can be checked. The kinds of witness decide which
format version the file needs.

A *fit* only approximates the graph. With `distinct`, cliques have real weights and each counts
once, however heavy. The *terms* are the other options that change the question, such as `cover`. A
clique's *certainty* says whether other solutions avoid it, and each *alternative* is such a
solution, as cliques to remove and to add.
"""

import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import IO, Any

from wecp.answers import Clique, FitData, Representative, ResultData
from wecp.errors import InputError
from wecp.formats.solutions.saved import Cliques, Saved, number_in, text_of, weight_in
from wecp.formats.writing.versions import (
    FORMAT,
    FOURTH_FORMAT,
    SECOND_FORMAT,
    THIRD_FORMAT,
    check_format,
)
from wecp.instance import Weight, exact_text
from wecp.structures.labels import relabelled

#: The kinds of witness that format 1 allows, provided that none has the field `twins`.
FIRST_KINDS = {"edges", "overload", "eigenvalues", "lp"}

#: The kinds of witness for exact weights that need format 3.
THIRD_KINDS = {"sizes", "congruence"}


def as_record(result: ResultData | FitData) -> dict[str, Any]:
    """Return the fields that `solve --json` or `fit --json` prints."""
    if isinstance(result, FitData):
        return _fit_record(result)
    record: dict[str, Any] = {
        "format": FORMAT,
        "status": result.status.value,
        "size": result.size,
        "lower_bound": result.lower_bound,
        "reason": result.reason,
        "k": result.k,
        "distinct": result.distinct,
        # `_number` gives an int for a whole number. The second line overwrites it with a float.
        **_number(result.tolerance, "tolerance", "exact_tolerance"),
        "tolerance": float(result.tolerance),
        "backend": result.backend,
        "seconds": round(result.seconds, 4),
        "interrupted": result.interrupted,
        "notes": list(result.notes),
        "cliques": None if result.cliques is None else list(map(_clique, result.cliques)),
    }
    if result.terms is not None:
        record["terms"] = result.terms
    if result.stats is not None:
        record["stats"] = result.stats
    if result.questions is not None:
        record["questions"] = result.questions
    if result.cliques is not None and result.certainty is not None:
        record["cliques"] = [
            _clique(clique) | {"certainty": certainty}
            for clique, certainty in zip(result.cliques, result.certainty, strict=True)
        ]
        record["alternatives"] = [
            {"remove": list(map(_clique, remove)), "add": list(map(_clique, add))}
            for remove, add in result.alternatives or ()
        ]
    return record


def listed_record(cliques: list[Clique], distinct: bool) -> dict[str, Any]:
    """Return the fields of a line of `wecp solutions`, which by itself is a saved solution."""
    size = len(cliques) if distinct else int(sum(clique.weight for clique in cliques))
    # A `Representative` stands for all solutions that are isomorphic to it.
    return {
        "format": FORMAT,
        "size": size,
        "distinct": distinct,
        **({"automorphisms": cliques.automorphisms} if isinstance(cliques, Representative) else {}),
        "cliques": list(map(_clique, cliques)),
    }


def _fit_record(fit: FitData) -> dict[str, Any]:
    """Return the fields of `fit --json`."""
    extras: list[dict[str, Any]] = [{"explained": round(share, 6)} for share in fit.explained]
    # `support` and `ranked` may be empty, and the cliques then go without those fields.
    for fields, support in zip(extras, fit.support, strict=False):
        fields["support"] = support
    for fields, ranking in zip(extras, fit.ranked, strict=False):
        fields["ranked"] = ranking
    return {
        "format": SECOND_FORMAT,
        "status": "fit",
        "size": fit.size,
        **_number(fit.error, "error", "exact_error"),
        "explained": round(sum(fit.explained), 6),
        "noise": dict(fit.noise),
        "k": fit.k,
        "distinct": fit.distinct,
        "penalty": fit.penalty,
        **({"terms": fit.terms} if fit.terms else {}),
        "seconds": round(fit.seconds, 4),
        "interrupted": fit.interrupted,
        "unfinished": fit.unfinished,
        "notes": list(fit.notes),
        "cliques": [
            _clique(clique) | fields for clique, fields in zip(fit.cliques, extras, strict=True)
        ],
    }


def _clique(clique: Clique) -> dict[str, Any]:
    return {"vertices": clique.vertices, **_number(clique.weight, "weight", "exact")}


def _number(value: Weight, name: str, exact_name: str) -> dict[str, Any]:
    """Return {name: value} as a JSON number.

    If that number is rounded, the exact value is added as text under `exact_name`.
    """
    return _number_fields(value.numerator, value.denominator, name, exact_name)


@lru_cache(maxsize=2**16)
def _number_fields(numerator: int, denominator: int, name: str, exact_name: str) -> dict[str, Any]:
    """Return the fields of `_number` for numerator / denominator. Callers share the dict."""
    if denominator == 1:
        return {name: numerator}
    value = Fraction(numerator, denominator)
    rounded = float(value)
    if Fraction(repr(rounded)) == value:  # the decimal that JSON prints is exact, as for 1/10
        return {name: rounded}
    return {name: rounded, exact_name: exact_text(value)}


def as_json(record: dict[str, Any]) -> str:
    """Return the record as one line of JSON. Arrays become lists, and unknown types their text."""
    return json.dumps(record, check_circular=False, default=_plain)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def write(result: ResultData | FitData, stream: IO[bytes]) -> None:
    stream.write(saved_json(result) + b"\n")


def saved_json(result: ResultData | FitData) -> bytes:
    """Return the JSON of an answer's file, with its certificate if it has one.

    If any label is a tuple, all labels are written as text.
    """
    if isinstance(result.labels, list) and any(isinstance(v, tuple) for v in result.labels):
        result = relabelled(result, list(map(str, result.labels)))
    record = as_record(result)
    if isinstance(result, ResultData) and result.certificate:
        record["certificate"] = result.certificate
        record["format"] = _format_for(result.certificate, has_terms=result.terms is not None)
    return as_json(record).encode()


def _format_for(certificate: Mapping[str, Any], has_terms: bool) -> int:
    """Return the earliest format version that can express this certificate.

    "floors" is a kind of witness, and "twins" and "forced" are optional fields; `docs/files.md`
    describes them.
    """
    witnesses = list(_witnesses(certificate))
    kinds = {witness["kind"] for witness in witnesses}
    if "floors" in kinds:
        return FOURTH_FORMAT
    if has_terms or kinds & THIRD_KINDS:
        return THIRD_FORMAT
    has_twins = any("twins" in witness for witness in witnesses)
    if kinds - FIRST_KINDS or "forced" in certificate or has_twins:
        return SECOND_FORMAT
    return FORMAT


def _witnesses(fields: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """Yield the witnesses of a certificate, however deeply they are nested."""
    if "kind" in fields:
        yield fields
    inner = (fields[name] for name in ("witness", "rest", "kernel") if name in fields)
    for nested in (*inner, *fields.get("parts", ())):
        yield from _witnesses(nested)


def read(data: bytes) -> Saved:
    """Return what a saved JSON answer holds."""
    record = json.loads(text_of(data), parse_float=str)  # as text, decimals stay exact
    if not isinstance(record, dict) or "cliques" not in record:
        raise InputError('expected an object with "cliques", as `wecp solve --json` writes')
    check_format(record.get("format", FORMAT))
    if record["cliques"] is None:
        return Saved(None, record)
    cliques = _cliques(record["cliques"], where="")
    certainty = [clique.get("certainty") for clique in record["cliques"]]
    if record.get("status") == "fit":
        error = number_in(record, "error", "exact_error", place="the error")
        support = [clique.get("support") for clique in record["cliques"]]
        return Saved(cliques, record, error=error, certainty=certainty, support=support)
    listed = enumerate(record.get("alternatives") or (), 1)
    alternatives = [_alternative(number, item) for number, item in listed]
    return Saved(cliques, record, error=None, certainty=certainty, alternatives=alternatives)


def _cliques(listed: Any, where: str) -> Cliques:
    """Return the cliques of a JSON list. `where` is put in front of any error message."""
    cliques = []
    for number, clique in enumerate(listed, 1):
        place = f"{where}clique {number}"
        if not isinstance(clique, dict) or not isinstance(clique.get("vertices"), list):
            raise InputError(f'{place} has no list of "vertices"')
        weight = weight_in(clique, place)
        cliques.append((list(map(str, clique["vertices"])), weight))
    return cliques


def _alternative(number: int, listed: Any) -> tuple[Cliques, Cliques]:
    """Return the cliques that an alternative removes, and those that it adds."""
    if not isinstance(listed, dict) or not listed.keys() >= {"remove", "add"}:
        raise InputError(f'alternative {number} lacks "remove" or "add"')
    where = f"alternative {number}: "
    return _cliques(listed["remove"], where), _cliques(listed["add"], where)
