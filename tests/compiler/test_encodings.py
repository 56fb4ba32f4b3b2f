"""The local encodings against OpenFermion's fermions, SciPy's exponentials and the paper."""

import functools
import itertools
import math
from collections import defaultdict

import cirq
import numpy as np
import openfermion as of
import pytest
from scipy.linalg import expm, orth

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS
from fermi_hubbard_cirq.compiler.encodings.encoded import EncodedModel, layer_size
from tests import oracle
from tests.circuit_checks import depth_and_gates


def plain(nx, ny, boundary="open", **options):
    return fh.HubbardModel(fh.Lattice(nx, ny, boundary), **{"t": 0.9, "u": 3.1, **options})


def uneven(nx, ny, boundary="open"):
    """Random coefficients, with no hop on one bond and no interaction on one site."""
    rng = np.random.default_rng(3)
    site_u, potential = rng.normal(size=(2, nx, ny)).round(2)
    site_u[1, 0] = 0
    return plain(
        nx,
        ny,
        boundary,
        bond_t=lambda a, b: round(rng.normal(), 2) * ({a, b} != {(0, 0), (1, 0)}),
        site_u=site_u,
        potential=potential,
    )


def act(operator, state):
    """A qubit operator on a sparse state, {bits: amplitude}, with qubit q as bit q."""
    result = defaultdict(complex)
    for pauli, value in operator.terms.items():
        flips = sum(1 << qubit for qubit, letter in pauli if letter != "Z")
        signs = sum(1 << qubit for qubit, letter in pauli if letter != "X")
        value = value * 1j ** (flips & signs).bit_count()
        for bits, amplitude in state.items():
            result[bits ^ flips] += value * amplitude * (-1) ** (bits & signs).bit_count()
    return {bits: amplitude for bits, amplitude in result.items() if abs(amplitude) > 1e-13}


def overlap(left, right):
    return sum(np.conj(left[bits]) * right[bits] for bits in left.keys() & right.keys())


def commute(first, second):
    second = dict(second)
    return sum(second.get(qubit, letter) != letter for qubit, letter in first) % 2 == 0


def binary_rank(strings):
    rows = [sum(" XZY".index(letter) << 2 * qubit for qubit, letter in pauli) for pauli in strings]
    rank = 0
    while rows := [row for row in rows if row]:
        pivot = max(rows)
        rows, rank = [min(row, row ^ pivot) for row in rows], rank + 1
    return rank


def code_block(encoded, spin, count):
    """From a Pauli string on one spin to its matrix on the code space of `count` fermions."""
    n, half = encoded.model.lattice.n_sites, encoded.n_qubits // 2
    states = np.arange(2**half) << spin * half
    total = np.zeros(len(states))
    for number in encoded.occupations[spin * n : spin * n + n]:
        for pauli, value in number.terms.items():
            total += value * phases(pauli, states)
    states = states[np.isclose(total, count)]

    def apply(pauli, vectors):
        sources = states ^ sum(1 << qubit for qubit, letter in pauli if letter != "Z")
        places = np.searchsorted(states, sources) % len(states)
        return (phases(pauli, sources) * (states[places] == sources))[:, None] * vectors[places]

    vectors = np.random.default_rng(0).normal(size=(len(states), math.comb(n, count) + 2))
    for stabiliser in encoded.stabilisers:
        ((pauli, sign),) = stabiliser.terms.items()
        if pauli[0][0] // half == spin:
            vectors = vectors + sign * apply(pauli, vectors)
    basis = orth(vectors, rcond=1e-9)
    return functools.cache(lambda pauli: basis.conj().T @ apply(pauli, basis))


def phases(pauli, states):
    signs = sum(1 << qubit for qubit, letter in pauli if letter != "X")
    turns = sum(letter == "Y" for _, letter in pauli)
    return (1j**turns if turns else 1) * (-1.0) ** np.bitwise_count(states & signs)


def code_spectrum(encoded, filling):
    up, down = (code_block(encoded, spin, count) for spin, count in enumerate(filling))
    matrix = 0
    for pauli, value in encoded.hamiltonian.terms.items():
        split = sum(2 * qubit < encoded.n_qubits for qubit, _ in pauli)
        matrix = matrix + value * np.kron(up(pauli[:split]), down(pauli[split:]))
    return np.linalg.eigvalsh(matrix)


def fermionic_spectrum(model, filling):
    n, hamiltonian = model.lattice.n_sites, of.jordan_wigner(oracle.hamiltonian(model))
    spins = (itertools.combinations(range(s * n, s * n + n), k) for s, k in enumerate(filling))
    states = [sum(1 << mode for mode in up + down) for up, down in itertools.product(*spins)]
    images = [act(hamiltonian, {bits: 1}) for bits in states]
    return np.linalg.eigvalsh([[image.get(bits, 0) for bits in states] for image in images])


def run(operations, state):
    """Cirq's matrices, gate by gate, on a sparse state."""
    for operation in operations:
        masks = [(0, 1 << qubit.x) for qubit in operation.qubits]
        values = [sum(choice) for choice in itertools.product(*masks)]
        matrix, result = cirq.unitary(operation), defaultdict(complex)
        for bits, amplitude in state.items():
            column = matrix[:, values.index(bits & values[-1])]
            for value, entry in zip(values, column.tolist(), strict=True):
                if abs(entry) > 1e-13:
                    result[bits & ~values[-1] | value] += entry * amplitude
        state = {bits: amplitude for bits, amplitude in result.items() if abs(amplitude) > 1e-13}
    return state


def evolve(encoded, times, state):
    """exp(-i t c P) = cos(t c) - i sin(t c) P, for each of the commuting strings of each group."""
    for time, group in zip(times, encoded.groups.values(), strict=True):
        assert all(itertools.starmap(commute, itertools.combinations(group.terms, 2)))
        for pauli, value in group.terms.items():
            turn = of.QubitOperator(pauli, -1j * np.sin(time * value))
            state = act(turn + of.QubitOperator((), np.cos(time * value)), state)
    return state


def few_fermions(encoded, rng):
    """A random basis state with two fermions of spin up and one of spin down."""
    n, half, bits = encoded.model.lattice.n_sites, encoded.n_qubits // 2, 0
    for spin, count in enumerate((2, 1)):
        states = rng.integers(2**half, size=50_000).astype(np.uint64) << np.uint64(spin * half)
        numbers = encoded.occupations[spin * n : spin * n + n]
        total = sum(value * phases(p, states) for n in numbers for p, value in n.terms.items())
        bits |= int(states[np.isclose(total, count)][0])
    return bits


SPECTRA = [
    (plain(1, 2), (1, 1)),
    (plain(1, 2), (2, 1)),
    (plain(5, 1), (2, 3)),
    (plain(2, 2), (2, 2)),
    (plain(2, 3), (3, 2)),
    (plain(3, 2, t=-1.3, u=-2), (1, 3)),
    (plain(3, 3), (2, 1)),
    (plain(2, 3, t=0), (2, 1)),
    (plain(1, 5, "periodic"), (2, 3)),
    (plain(3, 2, "periodic-x"), (3, 2)),
    (plain(3, 3, "periodic-y"), (2, 1)),
    (plain(3, 3, "periodic"), (1, 1)),
    (uneven(2, 3, "periodic"), (2, 3)),
    (plain(2, 3, smooth=1), (2, 1)),
]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("model", "filling"), SPECTRA, ids=str)
def test_the_code_space_has_the_fermions_spectrum(model, filling, encoding):
    actual = code_spectrum(EncodedModel(model, encoding, filling=filling), filling)
    np.testing.assert_allclose(actual, fermionic_spectrum(model, filling), atol=1e-9)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_penalty_on_the_stabilisers_finds_the_known_ground_energy(encoding):
    encoded = EncodedModel(plain(2, 2, t=1, u=4), encoding)
    one = of.QubitOperator(())
    penalty = sum((one - stabiliser for stabiliser in encoded.stabilisers), 0 * one)
    for spin in (encoded.occupations[:4], encoded.occupations[4:]):
        penalty += (sum(spin, -2 * one)) ** 2
    matrix = of.get_sparse_operator(encoded.hamiltonian + 20 * penalty, encoded.n_qubits)
    assert of.get_ground_state(matrix)[0] == pytest.approx(-2.102748, abs=1e-6)


LARGER = [plain(4, 4), plain(5, 4), plain(5, 5), plain(2, 7)]
LARGER += [plain(5, 5, "periodic"), plain(4, 6, "periodic"), plain(3, 5, "periodic-y")]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("model", LARGER, ids=str)
def test_the_stabilisers_leave_exactly_the_fermions_space(model, encoding):
    encoded = EncodedModel(model, encoding)
    strings = [pauli for stabiliser in encoded.stabilisers for pauli in stabiliser.terms]
    assert all(list(s.terms.values()) in ([1], [-1]) for s in encoded.stabilisers)
    others = [*strings, *encoded.hamiltonian.terms]
    assert all(commute(string, other) for string in strings for other in others)
    parities = 2 if encoding == "bksf" else 0
    assert binary_rank(strings) == len(strings)
    assert encoded.n_qubits - len(strings) == 2 * model.lattice.n_sites - parities


@pytest.mark.parametrize(("encoding", "heaviest"), [("bvc", 4), ("bksf", 8)])
def test_operators_are_local_whatever_the_size(encoding, heaviest):
    for shape in ((7, 7), (8, 9)):
        encoded = EncodedModel(plain(*shape), encoding)
        assert max(map(len, encoded.hamiltonian.terms)) == heaviest
        assert max(len(pauli) for s in encoded.stabilisers for pauli in s.terms) <= 8


def test_superfast_is_openfermions_where_that_applies():
    """One spin of 2x3, with its sites numbered by rows and its qubits in OpenFermion's order."""
    theirs = of.fermi_hubbard(2, 3, 0.9, 0, periodic=False, spinless=True)
    theirs = of.bravyi_kitaev_fast(of.get_interaction_operator(theirs))
    ours = EncodedModel(plain(2, 3, u=0), "bksf", filling=(2, 2)).hamiltonian
    qubit = [0, 1, 2, 5, 3, 4, 6]
    up = of.QubitOperator()
    for pauli, value in ours.terms.items():
        if pauli[0][0] < 7:
            up += of.QubitOperator([(qubit[q], letter) for q, letter in pauli], value)
    assert up == theirs


@pytest.mark.parametrize(
    ("encoding", "shape", "filling"),
    [("bksf", (2, 2), (2, 1)), ("bksf", (1, 2), (1, 2)), ("bvc", (1, 3), 3), ("bvc", (1, 1), 1)],
)
def test_the_layer_is_the_product_of_exponentials(encoding, shape, filling):
    encoded = EncodedModel(plain(*shape), encoding, filling=filling)
    times = np.random.default_rng(1).uniform(-2, 2, len(encoded.groups))
    expected = np.eye(2**encoded.n_qubits)
    for time, group in zip(times, encoded.groups.values(), strict=True):
        matrix = of.get_sparse_operator(group, encoded.n_qubits).toarray()
        expected = expm(-1j * time * matrix) @ expected
    np.testing.assert_allclose(encoded.layer(times).unitary(), expected, atol=1e-9)


CIRCUITS = [plain(2, 3), plain(3, 3), plain(4, 3), plain(4, 4, u=0)]
CIRCUITS += [uneven(2, 3, "periodic"), plain(3, 2, u=0, potential=1)]


@pytest.mark.parametrize(
    ("model", "encoding"),
    # Only on a torus does a site have two auxiliary qubits.
    [*itertools.product(CIRCUITS, ENCODINGS), (plain(3, 3, "periodic", u=0), "bvc")],
    ids=str,
)
def test_the_layer_evolves_states_of_larger_lattices(model, encoding):
    encoded = EncodedModel(model, encoding, filling=(2, 1))
    rng = np.random.default_rng(2)
    times = rng.uniform(-2, 2, len(encoded.groups))
    circuit = encoded.layer(times)
    gates = list(circuit.all_operations())
    if not model.u:  # one spin at a time is much quicker
        gates.sort(key=lambda gate: 2 * gate.qubits[0].x // encoded.n_qubits)
    # A state of three fermions stays sparse. Its other qubits are random, to try every string.
    for _ in range(2 if model.lattice.n_sites < 12 else 1):
        state = {few_fermions(encoded, rng): 1}
        assert overlap(evolve(encoded, times, state), run(gates, state)) == pytest.approx(1)
    assert layer_size(encoded) == depth_and_gates(circuit)


@pytest.mark.parametrize("shape", [(2, 2), (2, 5), (3, 3), (4, 4), (6, 5), (9, 9)])
def test_the_papers_qubits_and_depths(shape):
    nx, ny = shape
    bvc, bksf = (EncodedModel(plain(nx, ny), name) for name in ("bvc", "bksf"))
    assert (bvc.n_qubits, bksf.n_qubits) == (4 * (nx * ny - 1), 4 * nx * ny - 2 * nx - 2 * ny)
    assert layer_size(bvc)[0] <= 10
    assert layer_size(bksf)[0] <= 55


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_tiny_units_and_idle_qubits_are_kept(encoding):
    tiny = EncodedModel(plain(2, 3, t=0.9e-20, u=3.1e-20), encoding).hamiltonian.terms
    usual = EncodedModel(plain(2, 3), encoding).hamiltonian.terms
    assert {pauli: 1e20 * value for pauli, value in tiny.items()} == pytest.approx(usual)
    empty = EncodedModel(plain(2, 3, t=0, u=0), encoding)
    assert len(empty.layer(1).all_qubits()) == empty.n_qubits


def test_bad_input():
    encoded = EncodedModel(plain(2, 2), "BVC")
    for call, message in [
        (lambda: EncodedModel(plain(2, 2), "bkfs"), "Did you mean bksf"),
        (lambda: EncodedModel(plain(1, 1), "bksf"), "1x1 has no bonds"),
        (lambda: EncodedModel("2x2", "bvc"), "Give a HubbardModel"),
        (lambda: encoded.layer([1, 2]), "3 for the groups onsite, horizontal-1, vertical-1"),
        (lambda: encoded.layer(float("nan")), "finite"),
        (lambda: encoded.layer("1"), "real number"),
    ]:
        with pytest.raises(fh.InputError, match=message):
            call()
