"""The Givens rotations of a determinant, against OpenFermion's."""

import numpy as np
import openfermion
import pytest
from scipy.stats import ortho_group, unitary_group

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.preparations.givens import givens_rotations


def lattice_orbitals(shape, count, boundary="open", **terms):
    model = fh.HubbardModel(fh.Lattice(*shape, boundary), **terms)
    return fh.Ansatz(model, filling=(count, 0)).circuit().starting_state.up


ORBITALS = {
    "one real": lambda: ortho_group.rvs(5, random_state=0)[:1],
    "most real": lambda: ortho_group.rvs(9, random_state=1)[:7],
    "half complex": lambda: unitary_group.rvs(12, random_state=2)[:6],
    "full": lambda: unitary_group.rvs(3, random_state=3),
    "3x3": lambda: lattice_orbitals((3, 3), 4),
    "6x5": lambda: lattice_orbitals((6, 5), 15),
    "periodic": lambda: lattice_orbitals((4, 4), 5, "periodic"),
    "flux": lambda: lattice_orbitals((4, 4), 8, flux=0.2),
}


@pytest.mark.parametrize("name", ORBITALS)
def test_they_make_the_determinant_with_openfermions_angles(name):
    orbitals = ORBITALS[name]()
    steps = givens_rotations(orbitals)
    ours = [turn for step in steps for turn in zip(*step, strict=True)]
    theirs = openfermion.slater_determinant_preparation_circuit(orbitals)
    assert [step.wires.tolist() for step in steps] == [[i for i, *_ in step] for step in theirs]
    angles = [angle for step in theirs for _, _, angle, _ in step]
    np.testing.assert_allclose([angle for _, angle, _ in ours], angles, atol=1e-7)

    made = np.eye(*orbitals.shape, dtype=complex)
    for wire, angle, phase in ours:
        cos, sin = np.cos(angle), np.sin(angle) * np.exp(1j * phase)
        made[:, wire : wire + 2] @= np.array([[cos, -sin.conjugate()], [sin, cos]])
    assert abs(np.linalg.det(made @ orbitals.conj().T)) == pytest.approx(1, abs=1e-10)
