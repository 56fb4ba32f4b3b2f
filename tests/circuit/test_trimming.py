from itertools import chain, combinations, permutations

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.circuit.network import gather_modes
from fermi_hubbard_cirq.circuit.regrouping import regrouped
from fermi_hubbard_cirq.circuit.schedule import Meeting
from fermi_hubbard_cirq.circuit.trimming import trim
from fermi_hubbard_cirq.compiler.measurement import hop_groups


def swaps(*wires):
    return [Meeting(wire, wire + 1, None, True) for wire in wires]


def test_undone_swaps_cancel_from_the_inside_out():
    meetings = swaps(0, 1, 2, 2, 1, 0)
    assert trim(meetings, (), free_ends=False) == ([], [])
    blocks = trim(meetings, {2}, free_ends=False).blocks
    assert [block.places for block in blocks] == [(0,), (1,), (2, 3), (4,), (5,)]
    assert [block.is_loose for block in blocks] == [False, False, True, False, False]


def test_free_ends_need_no_swaps():
    leading, blocks = trim(swaps(0, 1, 2, 3, 2, 1), {2, 4}, free_ends=True)
    assert (leading, [block.places for block in blocks]) == ([0, 1], [(2,), (3,), (4,)])
    assert [block.is_loose for block in blocks] == [True, False, True]


def gates_to_measure(groups, order):
    return max(sum(map(len, gather_modes(order, pairs)[0])) + len(pairs) for pairs in groups)


@pytest.mark.parametrize("seed", range(4))
def test_regrouping_keeps_each_hop_once_and_saves_swaps(seed):
    groups = hop_groups(fh.HubbardModel(fh.Lattice(3, 4)))
    order = tuple(np.random.default_rng(seed).permutation(24).tolist())
    found = regrouped(groups, order)
    assert sorted(chain(*found)) == sorted(chain(*groups)) and len(found) <= len(groups)
    assert all(set(a).isdisjoint(b) for pairs in found for a, b in combinations(pairs, 2))
    assert gates_to_measure(found, order) < gates_to_measure(groups, order)


def test_regrouping_finds_the_best_of_a_small_case():
    """Each spin of a ring of four has two groups, so the spins can be paired in two ways."""
    up, down = [((0, 1), (2, 3)), ((0, 3), (1, 2))], [((4, 5), (6, 7)), ((4, 7), (5, 6))]
    every = [tuple(map(tuple.__add__, up, each)) for each in permutations(down)]
    order = (0, 1, 2, 3, 4, 7, 5, 6)[::-1]
    for groups in every:
        least = min(gates_to_measure(each, order) for each in every)
        assert gates_to_measure(regrouped(groups, order), order) == least
