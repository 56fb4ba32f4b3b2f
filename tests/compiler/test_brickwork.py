"""The brickwork preparation, followed on one fermion at a time with Cirq's matrices."""

import cirq
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.ansatz import schedule
from fermi_hubbard_cirq.compiler.preparations.brickwork import by_brickwork


def assert_prepares(ansatz, order):
    """Returns the steps, having checked their state and that no rotation mixes the spins."""
    occupied, steps = by_brickwork(ansatz.circuit(), order)
    n, orbitals = len(order) // 2, np.eye(len(order))[:, occupied]
    spins = [mode // n for mode in order]
    for step in steps:
        assert len({wire for gate in step for wire in gate[:2]}) == 2 * len(step)
        for a, b, rotations, swap, cz in step:
            assert b == a + 1 and swap == cz == (not rotations)
            gate = cirq.SWAP if swap else cirq.givens(rotations[0].givens)
            orbitals[[b, a]] = cirq.unitary(gate)[1:3, 1:3].real @ orbitals[[b, a]]
    for a, b, _, swap, _ in (gate for step in reversed(steps) for gate in step):
        assert swap == (spins[a] != spins[b])
        spins[a], spins[b] = spins[b], spins[a]
    expected = scipy.linalg.block_diag(*ansatz.starting_state[:2]).T[list(order)]
    np.testing.assert_allclose(orbitals @ orbitals.T, expected @ expected.T, atol=1e-9, rtol=0)
    return steps


@pytest.mark.parametrize("order", ["two-line", "one-line"])
@pytest.mark.parametrize(
    ("shape", "filling"),
    [
        ((3, 3), (3, 3)),
        ((3, 4), (5, 4)),
        ((6, 6), (18, 18)),
        ((5, 5), (2, 21)),
        ((1, 40), (20, 7)),
        ((4, 4, "periodic"), (5, 8)),
    ],
)
def test_half_the_depth_with_no_more_rotations(shape, filling, order):
    model = fh.HubbardModel(fh.Lattice(*shape))
    ansatz = fh.Ansatz(model, filling=filling, network="sublattice", order=order)
    n, steps = model.lattice.n_sites, assert_prepares(ansatz, schedule(ansatz).order)
    assert len(steps) <= (n // 2 if order == "two-line" else n) + 1
    rotations = sum(not gate.swap for step in steps for gate in step)
    assert rotations == sum(k * (n - k) for k in filling)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.data())
def test_any_start_in_any_order(data):
    lattice = fh.Lattice(data.draw(st.integers(1, 3)), data.draw(st.integers(1, 4)))
    count = st.integers(0, lattice.n_sites)
    ansatz = fh.Ansatz(
        fh.HubbardModel(lattice, t=data.draw(st.sampled_from([1, -0.4, 0])), u=0),
        filling=(data.draw(count), data.draw(count)),
        start=data.draw(st.sampled_from(["free", "perturbed", "spread"])),
    )
    steps = assert_prepares(ansatz, data.draw(st.permutations(range(2 * lattice.n_sites))))
    assert len(steps) <= (0 if ansatz.start == "spread" else lattice.n_sites + 1)


def test_a_lattice_past_the_limit_is_refused():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(16, 17)))
    with pytest.raises(fh.TooLargeError, match=r"limit of 256\. Use the givens"):
        by_brickwork(ansatz.circuit(), range(544))
