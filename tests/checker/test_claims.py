"""Each claim of a saved file must fit its cliques and its certificate."""

import pytest
from brute import instance_of

from wecp import VerificationError
from wecp.checker.claims import check_saved
from wecp.checker.parsing import parse_certificate, parse_claims

EDGE = instance_of([[0, 2], [2, 0]])
CLIQUES = [((0, 1), 2)]


def certificate(bound):
    witness = {"kind": "edges", "edges": [[0, 1]]}
    part = {"copies": [{"vertices": [0, 1]}], "bound": bound, "source": "me", "witness": witness}
    return parse_certificate({"labels": ["0", "1"], "parts": [part]})


def test_true_claims():
    claims = parse_claims({"status": "optimal", "size": 2, "lower_bound": 2, "k": 2})
    assert check_saved(EDGE, CLIQUES, claims, certificate(2)).optimal
    assert not check_saved(EDGE, CLIQUES, claims, None).optimal


@pytest.mark.parametrize(
    ("cliques", "claims", "k", "message"),
    [
        (CLIQUES, {"status": "infeasible", "k": 1}, None, "yet it has cliques"),
        (CLIQUES, {"status": "feasible", "k": 1}, None, "above its k = 1"),
        (None, {"status": "feasible"}, None, "has no cliques"),
        (None, {"size": 1}, None, "has no cliques"),
        (None, {"status": "infeasible", "k": 5}, 1, "does not refute k = 5"),
        (None, {"status": "infeasible"}, 1, "does not refute every k"),
    ],
)
def test_false_claims(cliques, claims, k, message):
    with pytest.raises(VerificationError, match=message):
        check_saved(EDGE, cliques, parse_claims(claims), certificate(2), k)


def test_cliques_belie_a_part_without_a_solution():
    padded = [*CLIQUES, ((0,), 1)]
    with pytest.raises(VerificationError, match="a part leaves no solution"):
        check_saved(EDGE, padded, parse_claims({}), certificate(3))
