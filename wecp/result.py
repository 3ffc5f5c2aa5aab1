"""What `solve` and `fit` return."""

import json
import os
import warnings
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, cast

from wecp.answers import Clique, Exchange, FitData, Members, Representative, ResultData, Status

#: Pickles of earlier releases look for all of these here.
__all__ = ["Clique", "Exchange", "Fit", "Members", "Representative", "Result", "Status"]


class Answer:
    """What a `Result` and a `Fit` can be turned into. Cliques go by their place in `cliques`."""

    @property
    def _self(self) -> "Result | Fit":
        return cast("Result | Fit", self)

    def _repr_html_(self) -> str:
        from wecp.formats.views import html

        return html(self._self)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each different clique: `vertices`, `size` and `weight`.

        It also has `certainty`, or a fit's `explained`, `support` and `ranked`.
        `.explode("vertices")` gives a row for each membership. Without a solution it raises
        `InputError`, as the next three do.
        """
        from wecp.formats.views import frame

        return frame(self._self)

    def memberships(self) -> Any:
        """A pandas frame of 0 and 1, with a row for each vertex and a column for each clique."""
        from wecp.formats.views import memberships

        return memberships(self._self)

    def matrix(self, *, sparse: bool = False) -> Any:
        """The 0/1 matrix B of A = B·Bᵀ, as a NumPy array or, with `sparse`, a SciPy sparse array.

        It has a row for each of `labels`. A clique of weight w fills w columns. With `distinct` it
        fills one, and A = B·W·Bᵀ.
        """
        from wecp.formats.views import matrix

        return matrix(self._self, sparse)

    def to_networkx(self) -> Any:
        """The graph that the cliques add up to. Each node and each edge lists its `cliques`."""
        from wecp.formats.views import network

        return network(self._self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the saved JSON, as plain values that `json.dumps` takes."""
        from wecp.formats.solutions.record import saved_json

        return dict(json.loads(saved_json(self._self)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `wecp.load` and `wecp verify` read, in the format of its extension.

        That is .json, .csv, .gmt, .hif, .mtx, .npz or .npy, or .graphml or .gexf for a network
        viewer. Only JSON holds the lower bound and the certificate. Raises `InputError` if the file
        cannot be written.
        """
        from wecp.formats.solutions import save_checked

        save_checked(self._self, path)

    def plot(
        self, *, ax: Any = None, graph: Any = None, show: str | Iterable[int] | None = None
    ) -> Any:
        """Draw the cliques with Matplotlib, and return the axes.

        On the axes `ax` it draws the graph with its cliques in colour or, past 80 vertices, its
        matrix. Without `ax` it makes a figure with more panels, and returns the first. An answer
        that was loaded alone or unpickled needs its `graph`, or raises `InputError`.

        Where the vertices are too many for labels, the figure names the members of eight cliques.
        `show` chooses them: "largest" (the default), "surest", or a list of indices into `cliques`.
        """
        from wecp.formats.plotting import plot
        from wecp.formats.views import graph_of

        return plot(graph_of(self._self, graph), self._self, ax, show)


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ResultData, Answer):
    """What `solve` returns. Iterating over it gives each different clique as a set of vertices.

    Attributes:
        cliques: The verified `Clique`s, the largest first. None without a solution.
        lower_bound: No solution has fewer cliques.
        reason: Where that bound comes from, or why there is no solution, in words.
        infeasible: Whether there is no solution, or none of at most `k` cliques.
        labels: The graph's vertices, in the order of the rows of `matrix()`.
        notes: Why the search ended early, and what went wrong without ending it.
        interrupted: Whether Ctrl-C or a notebook's stop button ended the search.
        certificate: If asked for, the data from which `verify` proves the lower bound.
        certainty: If asked for, "certain", "avoidable" or "undecided" for each of `cliques`.
        alternatives: Then also pairs of cliques to `remove` and to `add`, which give other
            solutions.
        stats: If asked for, each technique's turns and seconds, and its gain on either bound.
        questions: Then also, on a named backend, each question that its solver was asked: `k`,
            `vertices`, `answer`, `variables`, `constraints`, `seconds`, `encoding_seconds`, and
            `conflicts`, `nodes` or `steps`.
        k, distinct, tolerance, backend, seconds: The question and the run.
        terms: Those of `cover`, `threshold`, `min_size` and `max_size` that were given.

    Example:
        >>> result = wecp.solve([("a", "b", 2), ("a", "c", 1), ("b", "c", 1)])
        >>> [(group, len(group), group.weight) for group in result]
        [({'a', 'b', 'c'}, 3, 1), ({'a', 'b'}, 2, 1)]
        >>> result.matrix().tolist()
        [[1, 1], [1, 1], [1, 0]]
    """

    def letters(self, order: Iterable[Hashable] | None = None) -> dict[Hashable, list[str]]:
        """The compact letter display: each vertex with a letter for each of its cliques.

        Two vertices share a letter exactly if they share a clique, and one that is in no clique
        gets a letter of its own. In a cover, each letter goes to every vertex that may have it.
        The rows come in this `order`, or else in that given to `solve`; by default numbers ascend.
        The letters follow the rows, and after a to z and A to Z come a2, b2 and so on.
        """
        from wecp.formats.letters import display

        if self._doubt_for_letters:
            warnings.warn(self._doubt_for_letters, stacklevel=2)
        return display(self, self._order if order is None else order)

    def letter_series(self, order: Iterable[Hashable] | None = None) -> Any:
        """The same as a pandas Series of strings, such as "ab", with the vertices as its index."""
        import pandas as pd

        from wecp.formats.letters import as_texts

        letters = self.letters(order)
        return pd.Series(as_texts(letters), pd.Index(letters, tupleize_cols=False), name="letters")


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit(FitData, Answer):
    """What `fit` returns: cliques whose sum is close to the graph. It claims no optimum.

    Iterating over it gives each clique as a set of vertices.

    Attributes:
        cliques: The `Clique`s, the largest first.
        support: For each, from 0 to 1, how well it stands up to the noise.
        ranked: For each, its vertices with the firmest first: by their mean weight to the other
            members, less that to the rest of the graph. Of the saved formats only JSON holds it.
        unfinished: Whether the search was cut short, so that groups may be missing.
        errors: The error without any clique, and then after each.
        noise: What kinds of noise were found, and how much.
        labels, notes, interrupted, seconds: As for a `Result`.
        k, distinct, penalty: The question.
        terms: The `threshold`, if one was given.

    Example:
        >>> found = wecp.fit("examples/noisy.csv")
        >>> found.size, found.error, len(found.residuals())
        (4, 7, 7)
    """

    def residuals(self, *, graph: Any = None) -> Any:
        """A pandas frame of the pairs whose `observed` weight differs from the `fitted` one.

        Its other columns are `source`, `target` and `residual`. A fit that was loaded alone or
        unpickled needs its `graph`, or raises `InputError`.
        """
        from wecp.formats.views import residuals

        return residuals(self, graph)
