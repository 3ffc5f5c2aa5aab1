"""The witnesses that stand in for a search."""

from collections import Counter

import networkx as nx
import pytest
from brute import fewest, solved, turn_on, with_twins

import wecp
from wecp.auto.methods.case_split import prove_again
from wecp.bounds.trees import tree_witness
from wecp.checker.certificate import check_certificate
from wecp.checker.parsing import parse_certificate
from wecp.checker.witnesses import proven
from wecp.formats.dispatch import as_instance

CASES = {
    "counted": lambda: solved(200),
    "distinct": lambda: solved(80, 4, True),
    "tolerance": lambda: solved(50, 4, True, 0.5),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", CASES)
def test_a_tree_proves_the_optimum_and_no_more(kind):
    for instance, best in CASES[kind]():
        if best and instance.m:
            assert proven(instance, tree_witness(instance, best, 10**5)) == best
            with pytest.raises((wecp.GaveUp, wecp.SolverError)):
                tree_witness(instance, best + 1, 10**5)


def test_a_tree_on_the_kernel():
    kinds = Counter()
    for instance in map(with_twins, range(40)):
        best = fewest(instance.dense())
        for bound in prove_again(turn_on(instance, None, claimed=best)):
            assert proven(instance, bound.witness) == bound.value == best
            kinds[bound.witness["kind"]] += 1
    assert min(kinds["tree"], kinds["twins"]) > 3


@pytest.mark.slow
@pytest.mark.parametrize("kind", CASES)
def test_every_answer_of_auto_is_proven(kind):
    for instance, best in CASES[kind]():
        result = wecp.solve(instance, certificate=True, threads=1)
        checked = check_certificate(instance, parse_certificate(result.certificate))
        assert not checked.on_trust
        assert checked.impossible if best is None else checked.proven == best


@pytest.mark.slow
def test_a_gap_in_the_lp_is_closed_by_cases():
    instance = as_instance(nx.les_miserables_graph())
    result = wecp.solve(instance, certificate=True)
    assert check_certificate(instance, parse_certificate(result.certificate)).proven == 196
