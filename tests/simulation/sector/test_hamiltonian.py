import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.simulation.basis import Sector
from fermi_hubbard_cirq.simulation.sector.hamiltonian import SectorHamiltonian
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from tests import oracle
from tests.simulation.sector import twin


@pytest.mark.parametrize("conserves_spin", [True, False])
@pytest.mark.parametrize(
    ("shape", "filling"),
    [((2, 3), (3, 3)), ((3, 2), (3, 2)), ((3, 2), (0, 2)), ((2, 3), (0, 0)), ((1, 1), (1, 1))],
)
def test_it_is_openfermions_hamiltonian(shape, filling, conserves_spin):
    model = HubbardModel(Lattice(*shape), t=0.7, u=-3.1)
    sector = Sector(model.lattice.n_sites, filling, conserves_spin)
    state, where = twin.random_state(sector), twin.oracle_indices(sector)
    expected = oracle.sparse_hamiltonian(model)[where][:, where] @ state
    hamiltonian = SectorHamiltonian(model, sector)
    np.testing.assert_allclose(hamiltonian.apply(state), expected, atol=1e-12, rtol=0)
    assert hamiltonian.expectation(state) == pytest.approx(np.vdot(state, expected).real, abs=1e-12)


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(st.integers(1, 6), st.booleans(), st.integers(0, 999), st.data())
def test_any_hops_potential_and_u_match_the_twin(n, conserves_spin, seed, data):
    model = twin.disordered_model(Lattice(1, n), seed=seed)
    sector = Sector(n, data.draw(st.tuples(*[st.integers(0, n)] * 2)), conserves_spin)
    state = twin.random_state(sector, seed)
    expected = twin.hamiltonian(model, sector) @ state
    found = SectorHamiltonian(model, sector).apply(state)
    np.testing.assert_allclose(found, expected, atol=1e-10, rtol=0)


def test_a_foreign_or_huge_sector_is_refused():
    with pytest.raises(InputError, match="does not belong"):
        SectorHamiltonian(HubbardModel(Lattice(2, 3)), Sector(4, (1, 1)))
    with pytest.raises(TooLargeError, match="needs"):
        SectorHamiltonian(HubbardModel(Lattice(6, 6)), Sector(36, (18, 18)))
