"""Graph files in."""

from pathlib import Path
from typing import Any

import numpy as np

from wecp.convert import from_edges
from wecp.instance import Instance

FORMATS = ("edgelist",)


def read(source: Any, *, distinct: bool = False, **options: Any) -> Instance:
    """The graph in a file of `u v weight` lines over numbered vertices."""
    table = np.loadtxt(Path(source), ndmin=2)
    names, ends = np.unique(table[:, :2].astype(np.int64), return_inverse=True)
    scale = 1000 if distinct and (table[:, 2] % 1).any() else 1
    weights = np.rint(table[:, 2] * scale).astype(np.int64)
    return from_edges(list(map(str, names.tolist())), ends.reshape(-1, 2), weights, scale, distinct)
