import sys

import numpy as np
import pytest

import fermi_hubbard_cirq as fh
from tests import oracle
from tests.problems import ansatz_of


@pytest.mark.parametrize(
    ("lattice", "filling", "kind", "architecture"),
    [
        ("2x3", (2, 1), "ehv", "all-to-all"),
        ("3x2", (3, 2), "ehv", "sycamore"),
        ("2x3", (2, 2), "np", "nearest-neighbour"),
        ("3x2", (1, 3), "hv", "line"),
        ("1x4", (2, 1), "np", "ladder"),
        ("2x2", (1, 0), "ehv", "sycamore"),
        ("1x1", (1, 1), "ehv", "all-to-all"),
        ("1x2", (0, 0), "ehv", "all-to-all"),
    ],
)
def test_energy_and_gradient_match_fermionic_exponentials(lattice, filling, kind, architecture):
    ansatz = ansatz_of(lattice, 2, filling, u=4, kind=kind)
    angles, direction = oracle.random_angles(ansatz), 1e-5 * oracle.random_angles(ansatz, 1)

    def reference(point):
        return oracle.energy(ansatz.model, oracle.ansatz_state(ansatz, point))

    backend = fh.QsimBackend(ansatz, architecture)
    energy, gradient = backend.energy_and_gradient(angles)
    assert energy == pytest.approx(reference(angles), abs=2e-5)
    assert backend.energy(angles) == pytest.approx(energy, abs=1e-10)
    slope = (reference(angles + direction) - reference(angles - direction)) / 2
    assert gradient @ direction == pytest.approx(slope, abs=3e-9)


@pytest.mark.parametrize("architecture", ["all-to-all", "sycamore"])
def test_the_backends_agree_on_3x3(architecture):
    ansatz = ansatz_of("3x3", 2, (3, 2))
    angles = oracle.random_angles(ansatz)
    qsim, sector = fh.QsimBackend(ansatz, architecture), fh.SectorBackend(ansatz)
    assert abs(np.vdot(qsim.state(angles), sector.state(angles))) == pytest.approx(1, abs=1e-6)
    ours, theirs = (backend.energy_and_gradient(angles)[1] for backend in (qsim, sector))
    np.testing.assert_allclose(ours, theirs, atol=2e-5)


def test_the_prepared_chain_has_the_free_energy():
    ansatz = ansatz_of("4x1", 0, (2, 2), u=0)
    assert fh.QsimBackend(ansatz).energy([]) == pytest.approx(-4.472136, abs=1e-5)


def test_a_state_too_large_is_refused_with_its_size():
    with pytest.raises(fh.TooLargeError, match=r"40 qubits on qsim needs [\d.]+ TiB"):
        fh.QsimBackend(ansatz_of("4x5", 1, (1, 1)))


def test_without_qsimcirq_only_qsim_is_lost(monkeypatch, command, tmp_path):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    assert "pip install qsimcirq" in command("vqe", "2x2", status=2).err
    assert "Fidelity" in command("vqe", "2x2", "--backend", "sector").out
    assert "Wrote" in command("compile", "2x2", "-o", tmp_path).out
    out, err = command("vqe", "3x3", "--filling", "1,1")
    assert "not checked on qsim" in err and "Energy on qsim" not in out
