"""A run that a symmetry keeps from the ground state says so."""

import itertools

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.simulation.sector.spin import aligned_filling


@pytest.mark.parametrize(
    "model",
    [
        fh.HubbardModel(fh.Lattice(2, 2), u=30, flux=0.02, v=0.3),
        fh.HubbardModel(fh.Lattice(5, 1, "periodic"), t=-1, u=20),
    ],
)
def test_the_least_total_spin_is_that_of_the_last_filling_with_the_whole_ground_space(model):
    n, spins = model.lattice.n_sites, set()
    solved = {f: fh.exact_ground_state(model, f) for f in itertools.product(range(n + 1), repeat=2)}
    for filling, ground in solved.items():
        whole = [
            other
            for other, found in solved.items()
            if (sum(other), found.degeneracy) == (sum(filling), ground.degeneracy)
            and found.energy == pytest.approx(ground.energy, abs=1e-9)
        ]
        assert aligned_filling(ground) == max(whole)
        spins.add(max(whole)[0] - max(filling))
    assert max(spins) > 0


def notes_of(model, filling, **choices):
    ansatz = fh.Ansatz(model, filling=filling, **choices)
    run = fh.run_vqe(ansatz, backend="sector", initial="paper", seed=0)
    return run.fidelity, " ".join(run.notes)


def test_a_triplet_names_the_filling_that_reaches_it():
    model = fh.HubbardModel(fh.Lattice(3, 2), u=8, tp=-0.25)
    fidelity, notes = notes_of(model, (2, 2), order="two-line")
    assert fidelity < 1e-9 and "total spin 1," in notes and "--filling 3,1" in notes
    fidelity, notes = notes_of(model, (3, 1), order="two-line")
    assert fidelity > 0.1 and "total spin" not in notes


def test_a_start_of_another_symmetry_draws_a_note():
    fidelity, notes = notes_of(fh.HubbardModel(fh.Lattice(2, 1)), (1, 1), start="orbitals:0/1")
    assert fidelity < 1e-3 and "almost no overlap" in notes
