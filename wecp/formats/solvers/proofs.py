"""Write and read the files of `--proof`: a CNF and a DRAT proof for each refuted number k.

The CNF is satisfiable exactly if k cliques are enough. A comment in it holds the *key*, a JSON
object with the choices from which a checker can rebuild the formula.
"""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wecp.encodings.formula import Formula
from wecp.errors import InputError
from wecp.formats.reading.source import opened, read_text, unpack
from wecp.formats.solvers.dimacs import dimacs_lines
from wecp.formats.writing.atomic import write_lines
from wecp.formats.writing.versions import FOURTH_FORMAT, SECOND_FORMAT, THIRD_FORMAT, check_format
from wecp.instance import Array

_HEADER = re.compile(
    r"^c wecp proof, format (\S+): satisfiable exactly if (\d{1,18}) cliques", re.M
)
_KEY = re.compile(r"^c wecp key (.*)$", re.M)


class Proof(NamedTuple):
    """A saved formula for k cliques, from the CNF file at `path`, with its refutation."""

    path: Path
    k: int
    #: How the formula was made. Format 1 does not say.
    key: dict[str, Any] | None
    #: The clauses, each ended by 0.
    literals: Array
    #: The contents of the DRAT file.
    steps: bytes


def save_proof(folder: Path, k: int, formula: Formula, steps: Iterable[str]) -> None:
    """Write k<K>.cnf, and k<K>.drat with these steps up to the empty clause."""
    # Weights that are ranges need version 3 of the format. Only the clique model, which chooses
    # among listed cliques, has "model" in its key, and it needs version 4.
    version = THIRD_FORMAT if formula.has_ranges else SECOND_FORMAT
    if "model" in formula.key:
        version = FOURTH_FORMAT
    comment = f"wecp proof, format {version}: satisfiable exactly if {k} cliques are enough"
    write_lines(
        folder / f"k{k}.cnf",
        dimacs_lines(formula, [comment, f"wecp key {json.dumps(formula.key)}"]),
    )

    def lines() -> Iterator[str]:
        # Solvers leave the empty clause out when propagation alone finds it.
        for step in chain(map(str.strip, steps), ["0"]):
            if step and not step.startswith("%"):  # picosat's header
                yield f"{step}\n"
            if step == "0":
                return

    write_lines(folder / f"k{k}.drat", lines())


def load_proofs(folder: Path) -> Iterator[Proof]:
    """Yield each formula in the folder, with its proof."""
    paths = sorted(folder.glob("k*.cnf"))
    if not paths:
        raise InputError(f"{folder} holds no proof: expected k<K>.cnf and k<K>.drat from --proof")
    for path in paths:
        with read_text(path) as text:
            proof = _parsed(path, text)
        with opened(path.with_suffix(".drat")) as stream:
            proof = proof._replace(steps=unpack(stream.read()))
        yield proof


def _parsed(path: Path, text: str) -> Proof:
    """Return the `Proof` for the text of a CNF file, with its `steps` left empty."""
    header = _HEADER.search(text)
    if header is None:
        raise InputError("it has no header of a proof, so `wecp solve --proof` did not write it")
    check_format(header[1])
    found = _KEY.search(text)
    try:
        key = None if found is None else dict(json.loads(found[1]))
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"it is damaged ({error})") from None
    return Proof(path, int(header[2]), key, clause_literals(text), b"")


def clause_literals(text: str) -> Array:
    """Return the literals of a CNF file's clauses, with the 0 after each."""
    try:
        return np.array(re.sub(r"(?m)^[cp].*", "", text).split(), np.int64)
    except (ValueError, OverflowError) as error:
        raise InputError(f"it is damaged ({error})") from None
