"""Solving elsewhere: a kernel as a file for any solver, and that solver's output as cliques.

The file's comments hold a *key*: for each possible clique, its fixed vertices, the variables that
put others in it, and the variable that counts it. Decoding needs only the key, so a file stays
decodable however the encodings change. `docs/files.md` describes it.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wecp.answers import labelled
from wecp.bounds.linear import belief
from wecp.checker.solution import verify_cliques
from wecp.encodings import cnf, models, twin_order
from wecp.encodings.cliques import CliqueModel
from wecp.encodings.formula import TRUE
from wecp.encodings.pinning import lay_out
from wecp.encodings.program import Program
from wecp.errors import InputError, VerificationError
from wecp.formats.reading.source import Source, read_text
from wecp.formats.solvers import programs
from wecp.formats.solvers.dimacs import dimacs_lines, parse_sat_output, stated_size
from wecp.formats.writing.versions import (
    FORMAT,
    THIRD_FORMAT,
    by_label,
    check_format,
    fingerprint,
    in_chunks,
)
from wecp.instance import Array, Cover
from wecp.ranged import Problem, Ranged
from wecp.reductions.ranges import kernel_of
from wecp.result import Result
from wecp.runtime.options import Options, refuse_paper_model
from wecp.structures.covers import gather

_WRITERS = {".lp": programs.lp_lines, ".mps": programs.mps_lines, ".opb": programs.opb_lines}
SUFFIXES = (".cnf", *_WRITERS)

_KEY_LINE = re.compile(r"^[c\\*] wecp key (.*)$", re.MULTILINE)
_KEY_WIDTH = 64  # some readers of MPS stop at column 80

#: What tells the solution files of the floating-point solvers apart.
_SIGNATURES = {
    belief.CBC: re.compile(r"\A.+ - objective value "),
    belief.HIGHS: re.compile(r"^Model status", re.MULTILINE),
}


def encoded_lines(
    instance: Problem, k: int, suffix: str, name: str, options: Options
) -> Iterator[str]:
    """The text of the file for "are there at most k cliques?" on the graph `name`."""
    refuse_paper_model(options)
    if suffix not in SUFFIXES:
        raise InputError(f"the output must end in one of {', '.join(SUFFIXES)}")
    if options.model if suffix == ".cnf" else options.cardinality:
        raise InputError(
            f"--{'model' if suffix == '.cnf' else 'cardinality'} does not apply to {suffix}"
        )
    if suffix == ".opb" and options.model == "cliques":
        raise InputError("OPB has only 0/1 variables, so it takes --model assignment")
    kernel, rank = kernel_of(instance, k, options.kernel), by_label(instance.labels).argsort()
    version = THIRD_FORMAT if isinstance(instance, Ranged) else FORMAT
    key = {
        "format": version,
        "graph": Path(name).name,
        "fingerprint": fingerprint(instance),
        "k": k,
    }
    key["vertices"] = [rank[list(block)].tolist() for block in kernel.stands_for]

    if suffix == ".cnf":
        layout = lay_out(kernel.problem, k, options.symmetry)
        formula = cnf.encode(kernel.problem, layout, options.cardinality)
        twin_order.in_formula(formula, kernel.problem)
        columns = _columns(formula.cell == TRUE, formula.cell * (formula.cell > TRUE))
        return dimacs_lines(formula, _comments(key | {"cliques": columns}))
    model = models.build(
        kernel.problem, k, "assignment" if suffix == ".opb" else options.model, options.symmetry
    )
    if model is None:
        program, columns = Program(contradictory=True), []
    elif isinstance(model, CliqueModel):
        model.limit(k)
        program, columns = model.program, [[c, [], i] for i, c in enumerate(model.cliques, 1)]
    else:
        program, columns = model.program, _columns(model.layout.forced, model.cell + 1)
    return _WRITERS[suffix](program, _comments(key | {"cliques": columns}))


def _columns(forced: Array, variable: Array) -> list[Any]:
    return [
        [sure.nonzero()[0].tolist(), [[v, x] for v, x in enumerate(maybe.tolist()) if x], None]
        for sure, maybe in zip(forced.T, variable.T, strict=True)
    ]


def _comments(key: Mapping[str, Any]) -> list[str]:
    lines = (f"wecp key {chunk}" for chunk in in_chunks(key, _KEY_WIDTH))
    return [f"wecp encoding, format {key['format']}: are there at most {key['k']} cliques?", *lines]


def decoded(instance: Problem, name: str, encoded: Source, output: Source) -> Result:
    """The verified cliques in a solver's `output` for the file `encoded`, or its other verdict."""
    with read_text(encoded) as text:
        key, size = _key(text), stated_size(text)
        if key["fingerprint"] != fingerprint(instance):
            ranges = key["format"] == THIRD_FORMAT or isinstance(instance, Ranged)
            hint = "; --cover, --threshold and the sizes must be as they were, too" * ranges
            raise InputError(
                f"it encodes the graph {key['graph']}, and {name} is a different one{hint}"
            )
    with read_text(output) as text:
        if (theirs := stated_size(text)) and theirs != size:
            ours = f"has {size}" if size else "is no CNF"
            raise InputError(f"it is the log of a formula of {theirs}, and {encoded} {ours}")
        verdict, values = _values(text)
        if size and max(values, default=0) > size.variables:
            raise InputError(f"it sets variable {max(values):,}, and {encoded} has {size}")
        solver = next((name for name, sign in _SIGNATURES.items() if sign.search(text)), None)

    k = key["k"]
    terms = instance.terms if isinstance(instance, Ranged) else None
    unknown = Result(
        cliques=None, lower_bound=0, k=k, backend="decode", labels=instance.labels, terms=terms
    )
    if verdict == "unsat":
        if doubt := _doubt(instance, key, solver):
            return replace(unknown, notes=(doubt,))
        return replace(unknown, lower_bound=k + 1, infeasible=True, reason="the solver's word")
    if verdict != "sat":
        return unknown
    try:
        order = by_label(instance.labels)
        stands_for = [order[block].tolist() for block in key["vertices"]]
        chosen: Cover = {}
        for fixed, cells, count in key["cliques"]:
            clique = (*fixed, *(v for v, x in cells if values.get(x, 0) > 0.5))
            chosen[clique] = chosen.get(clique, 0) + (
                1 if count is None else round(values.get(count, 0))
            )
        lifted = (([u for v in clique for u in stands_for[v]], w) for clique, w in chosen.items())
        cliques = labelled(instance, gather(instance.pattern, lifted))
    except (IndexError, TypeError, ValueError) as error:
        raise InputError(f"{encoded}: its key is damaged ({error})") from None
    try:
        verify_cliques(instance, cliques, k)
    except VerificationError as fault:
        raise VerificationError(f"{output} is no solution: {fault}") from None
    return replace(unknown, cliques=cliques)


def _doubt(instance: Problem, key: Mapping[str, Any], solver: str | None) -> str | None:
    """Why a refutation is not believed, or None. SAT and pseudo-Boolean solvers are exact."""
    if solver is not None:
        return belief.doubt(instance, solver, assignment=not _counts_cliques(key))
    if key["program"]:
        return "only HiGHS and CBC are believed to refute a program, and this is neither's file"
    return None


def _counts_cliques(key: Mapping[str, Any]) -> bool:
    """Whether the file holds the clique model, in which each clique has a variable for its uses."""
    try:
        return any(count is not None for _, _, count in key["cliques"])
    except (TypeError, ValueError) as error:
        raise InputError(f"the encoding's key is damaged ({error})") from None


def _key(text: str) -> dict[str, Any]:
    if not (chunks := _KEY_LINE.findall(text)):
        raise InputError("it has no key in its comments, so `wecp encode` did not write it")
    try:
        key = dict(json.loads("".join(map(str.strip, chunks))))
    except (TypeError, ValueError) as error:
        raise InputError(f"its key is damaged ({error})") from None
    check_format(key.get("format"))
    if not (
        key.keys() >= {"graph", "fingerprint", "vertices", "cliques"}
        and isinstance(key.get("k"), int)
    ):
        raise InputError("its key is damaged (a field is missing)")
    return key | {"program": not text.startswith(("c", "* #variable"))}


def _values(text: str) -> tuple[str, dict[int, float]]:
    if solution := programs.parse_solution(text):
        if not all(map(math.isfinite, solution[1].values())):
            raise InputError("a value is not finite")
        return solution
    verdict, literals, strange = parse_sat_output(text)
    if verdict is None and not literals:
        if strange or not text.strip():
            raise InputError("this is not the output of a SAT solver, of HiGHS or of CBC")
        return "unknown", {}
    if verdict == "sat" and not literals:
        raise InputError("it has no model; MiniSat needs a result file, and Glucose -model")
    return verdict or "sat", {literal: 1 for literal in literals if literal > 0}
