"""The Fourier transforms as circuits of their own, read with Cirq's matrices alone."""

import itertools

import cirq
import numpy as np
import openfermion as of
import pytest
from scipy.stats import ortho_group

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.preparations.fourier.chain import chain_gates
from fermi_hubbard_cirq.compiler.preparations.fourier.circuit import fourier_transform
from fermi_hubbard_cirq.compiler.preparations.fourier.parity import ancilla_rows, parity_gates
from fermi_hubbard_cirq.compiler.preparations.fourier.preparing import parallel_steps
from fermi_hubbard_cirq.hardware.gatesets.fsim import fixed_gates
from fermi_hubbard_cirq.resources.preparations import compare_preparations
from tests.circuit_checks import all_bitstrings, depth_and_gates

METHODS = ["naive", "jiang", "kivlichan", "modified"]


def sine_matrix(lattice):
    """The amplitude on each site (row) of the fermion that starts on each site (column)."""
    matrix = 1.0
    for along, n in zip(np.transpose(lattice.sites) + 1, (lattice.nx, lattice.ny), strict=True):
        matrix = matrix * np.sqrt(2 / (n + 1)) * np.sin(np.pi * np.outer(along, along) / (n + 1))
    return matrix


def site_qubits(lattice):
    return [cirq.GridQubit(y, x) for x, y in lattice.sites]


def evolve(circuit, qubits, state):
    """Apply a circuit to {bits: amplitude}, where bit k of the key is `qubits[k]`."""
    number = {q: k for k, q in enumerate([*qubits, *sorted(circuit.all_qubits() - set(qubits))])}
    keys, values = np.array(list(state), dtype=np.int64), np.array(list(state.values()), complex)
    for operation in circuit.all_operations():
        a, b = (number[qubit] for qubit in operation.qubits)
        images = cirq.unitary(operation)[:, 2 * (keys >> a & 1) + (keys >> b & 1)] * values
        spread = np.add.outer([0, 1 << b, 1 << a, 1 << a | 1 << b], keys & ~(1 << a | 1 << b))
        kept = np.abs(images) > 1e-14
        keys, index = np.unique(spread[kept], return_inverse=True)
        values = np.zeros(len(keys), complex)
        np.add.at(values, index, images[kept])
    return dict(zip(keys.tolist(), values, strict=True))


def transformed(matrix, filled):
    """What a single-particle unitary does to a basis state: each amplitude is a minor."""
    sets = list(itertools.combinations(range(len(matrix)), len(filled)))
    minors = np.linalg.det(matrix[:, filled][np.array(sets, dtype=int)])
    return {sum(1 << k for k in modes): minor for modes, minor in zip(sets, minors, strict=True)}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 4), (2, 2), (2, 3), (3, 2), (2, 4), (3, 3)])
def test_the_whole_unitary_is_that_of_the_sine_transform(shape, method):
    lattice = fh.Lattice(*shape)
    n, circuit, qubits = lattice.n_sites, fourier_transform(lattice, method), site_qubits(lattice)
    ancillas = sorted(circuit.all_qubits() - set(qubits))
    assert bool(ancillas) == (method == "jiang" and min(shape) > 1)
    state = cirq.testing.random_superposition(2**n, random_state=1)
    # OpenFermion's rows are the new orbitals. Its circuit is exact up to a global phase.
    reference = cirq.Circuit(of.bogoliubov_transform(qubits, sine_matrix(lattice).T))
    expected, actual = (
        c.final_state_vector(initial_state=start, qubit_order=order, dtype=np.complex128)
        for c, start, order in (
            (reference, state, qubits),
            (circuit, np.pad(state, (0, 2 ** (n + len(ancillas)) - 2**n)), ancillas + qubits),
        )
    )
    cirq.testing.assert_allclose_up_to_global_phase(actual[: 2**n], expected, atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(3, 4), (4, 4), (5, 4), (5, 5), (6, 6)])
def test_few_fermions_see_every_parity_sign(shape, method):
    """Two fermions see a missing CZ between any two modes, and three see it beside another."""
    lattice, rng = fh.Lattice(*shape), np.random.default_rng(0)
    n, matrix = lattice.n_sites, sine_matrix(lattice)
    starts = [[], *([k] for k in range(n)), *map(list, itertools.combinations(range(n), 2))]
    starts += [sorted(rng.choice(n, 3, replace=False).tolist())] * (n <= 16)
    state = {sum(1 << k for k in filled): rng.normal() for filled in starts}
    expected = {}
    for filled, weight in zip(starts, state.values(), strict=True):
        for key, minor in transformed(matrix, filled).items():
            expected[key] = expected.get(key, 0) + weight * minor
    circuit = fourier_transform(lattice, method)
    actual = evolve(circuit, site_qubits(lattice), state)
    assert max(abs(actual.get(k, 0) - expected.get(k, 0)) for k in {*actual, *expected}) < 1e-9
    assert all(a.is_adjacent(b) for a, b in (op.qubits for op in circuit.all_operations()))


@pytest.mark.parametrize("shape", [(2, 2), (2, 5), (3, 3), (3, 4), (4, 4)])
def test_the_parity_operator_is_the_z_string_of_every_vertical_hop(shape):
    lattice = fh.Lattice(*shape)
    n, start = lattice.n_sites, all_bitstrings(lattice.n_sites)
    padded = np.pad(start, ((0, 0), (0, len(ancilla_rows(lattice)))))
    bits, sign = padded.copy(), np.zeros(2**n, dtype=np.int8)
    for a, b, name in parity_gates(lattice):
        if name == "SWAP":
            bits[:, [a, b]] = bits[:, [b, a]]
        elif name == "CNOT":
            bits[:, b] ^= bits[:, a]
        else:
            sign ^= bits[:, a] & bits[:, b]
    np.testing.assert_array_equal(bits, padded)
    for a, (x, y) in enumerate(lattice.sites[: -lattice.width]):
        b = lattice.sites.index((x, y + 1))
        can_hop = np.flatnonzero(start[:, a] != start[:, b])
        hopped = can_hop ^ (1 << n - 1 - a | 1 << n - 1 - b)
        string = start[can_hop, a + 1 : b].sum(axis=1) % 2
        np.testing.assert_array_equal(sign[can_hop] ^ sign[hopped], string)


@pytest.mark.parametrize("n", range(2, 9))
def test_a_chain_makes_any_orthogonal_matrix_in_depth_n(n):
    rng, qubits = np.random.default_rng(n), cirq.LineQubit.range(n)
    signed_permutations = [rng.permutation(np.diag(rng.choice([-1, 1], n))) for _ in range(4)]
    for matrix in (*ortho_group.rvs(n, 3, rng), *signed_permutations, np.eye(n), -np.eye(n)):
        gates = chain_gates(matrix)
        made = fixed_gates(gates)
        circuit = cirq.Circuit(made[g[2:]](qubits[g.a], qubits[g.b]) for g in gates)
        ones = 1 << np.arange(n)[::-1]
        unitary = circuit.unitary(qubit_order=qubits)
        np.testing.assert_allclose(unitary[np.ix_(ones, ones)], matrix, atol=1e-10)
        assert len(parallel_steps(gates)) <= n


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("boundary", ["periodic", "periodic-y"])
def test_a_periodic_transform_diagonalises_the_hopping(boundary, method):
    lattice = fh.Lattice(3, 3, boundary)
    circuit, qubits = fourier_transform(lattice, method), site_qubits(lattice)
    states = [evolve(circuit, qubits, {1 << k: 1}) for k in range(9)]
    waves = np.array([[state.get(1 << site, 0) for state in states] for site in range(9)])
    hopping = fh.HubbardModel(lattice).hopping_matrix()
    energies = np.diagonal(waves.conj().T @ hopping @ waves)
    np.testing.assert_allclose((waves * energies) @ waves.conj().T, hopping, atol=1e-10)
    assert all(a.is_adjacent(b) for a, b in (op.qubits for op in circuit.all_operations()))


def compared(nx, ny, **options):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(nx, ny)), **options)
    return {row["method"]: row for row in compare_preparations(ansatz)}


@pytest.mark.parametrize(
    ("n", "predicted", "actual", "swap_network", "modified", "givens"),
    [
        (4, 82, 82, 54, 27, 15),
        (6, 126, 123, 112, 65, 35),
        (8, 170, 164, 265, 119, 63),
        (10, 214, 205, 383, 189, 99),
        (12, 258, 246, 636, 275, 143),
        (14, 302, 287, 814, 377, 195),
        (16, 346, 328, 1167, 495, 255),
        (18, 390, 369, 1492, 629, 323),
    ],
)
def test_the_papers_table(n, predicted, actual, swap_network, modified, givens):
    """The formulas give the paper's columns, and no counted circuit is deeper than its own."""
    rows = compared(n, n, filling=(4, 3))
    formulas = [rows[method]["formula_depth"] for method in ("jiang", "modified", "givens")]
    assert formulas == [predicted, modified, givens]
    assert givens - 1 <= rows["givens"]["depth"] <= givens  # a symmetry can save one step
    assert rows["jiang"]["depth"] <= actual
    assert rows["kivlichan"]["depth"] <= swap_network == rows["kivlichan"]["formula_depth"]
    assert rows["modified"]["depth"] <= modified
    assert (f"table has {actual}" in rows["jiang"]["note"]) == (actual != predicted)
    assert all(("formula only" in row["note"]) == (row["depth"] is None) for row in rows.values())
    # Only the depth n of a chain, for the paper's n - 1, puts the naive circuit past its formula.
    assert rows["naive"]["formula_depth"] < rows["naive"]["depth"] <= n + n * n**2


def test_the_comparison_counts_the_circuits_that_users_get():
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(4, 3)), 0, filling=(4, 3))
    rows = compared(4, 3, filling=(4, 3))
    for method in METHODS:
        depth, gates = depth_and_gates(fourier_transform(ansatz.model.lattice, method))
        assert (rows[method]["depth"], rows[method]["two_qubit_gates"]) == (depth, 2 * gates)
    for method in ("givens", "naive", "kivlichan", "modified"):
        depth, _ = depth_and_gates(fh.compile_ansatz(ansatz, preparation=method).state_circuit())
        assert (
            depth == rows[method]["depth"] if method == "givens" else depth < rows[method]["depth"]
        )
    program = fh.compile_ansatz(ansatz, preparation="brickwork")
    brickwork = rows["brickwork"]
    assert depth_and_gates(program.state_circuit()) == (
        brickwork["depth"],
        brickwork["two_qubit_gates"],
    )
    assert brickwork["depth"] <= brickwork["formula_depth"] < rows["givens"]["depth"]
    assert "4 ancillas" in rows["jiang"]["note"]
    assert rows["kivlichan"]["formula_depth"] is None
    assert "cannot make this start" in compared(3, 3, start="spread")["modified"]["note"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (((2, 3),), "Give a Lattice"),
        ((fh.Lattice(2, 3), "kivlican"), "Did you mean kivlichan"),
        ((fh.Lattice(21, 20),), "limit of 400"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(fh.InputError, match=message):
        fourier_transform(*arguments)
