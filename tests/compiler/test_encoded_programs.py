"""Whole circuits in the local encodings, against Cirq's simulator and tableau, and OpenFermion."""

import math

import cirq
import numpy as np
import openfermion as of
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.analysis.correction import has_right_numbers
from fermi_hubbard_cirq.compiler.encodings.catalogue import ENCODINGS
from fermi_hubbard_cirq.compiler.encodings.clifford import Controlled, expanded, merged
from fermi_hubbard_cirq.compiler.encodings.encoder import encoder_of
from fermi_hubbard_cirq.hardware.gates import Binder, turn, turn_matrix
from fermi_hubbard_cirq.model.lattice import bonds
from tests.circuit_checks import all_bitstrings, assert_same_state, depth_and_gates, simulate


def model(nx, ny, boundary="open", **options):
    return fh.HubbardModel(fh.Lattice(nx, ny, boundary), t=0.9, u=3.1, **options)


def angles_for(source):
    return np.random.default_rng(5).uniform(-2, 2, source.n_parameters)


def as_cirq(steps, parameters=()):
    def operation(gate):
        if gate.is_turn:
            return cirq.MatrixGate(turn_matrix(gate.rotations, parameters))(cirq.q(gate.a))
        made = (
            cirq.MatrixGate(Binder([gate]).matrices(parameters)[0]) if gate.rotations else cirq.CZ
        )
        return made(cirq.q(gate.a), cirq.q(gate.b))

    return list(map(operation, expanded(steps)))


SMALL = [
    (fh.Ansatz(model(1, 2, v=0.7), filling=(1, 1)), {}),
    (fh.Ansatz(model(2, 1, v=0.7, field=0.3), filling=(2, 1)), {"gateset": "syc"}),
    (fh.Ansatz(model(1, 3), 2, kind="hv"), {"gateset": "ecr", "preparation": "kivlichan"}),
    (fh.Ansatz(model(2, 2), 2, filling=(1, 2)), {"preparation": "brickwork"}),
    (
        fh.Ansatz(model(2, 2), start="neel", network="sublattice", order="one-line"),
        {"gateset": "cz"},
    ),
    (fh.Ansatz(model(2, 2, v=0.7, flux=0.2, field=0.3), kind="phased", filling=(2, 1)), {}),
    (fh.Ansatz(model(3, 1, "antiperiodic"), filling=(1, 2)), {"gateset": "rzz"}),
]


@pytest.mark.parametrize(
    ("ansatz", "options", "encoding"),
    [
        *((*case, encoding) for case in SMALL for encoding in ENCODINGS),
        (fh.Ansatz(model(3, 2), filling=(3, 2)), {}, "bksf"),
    ],
    ids=str,
)
def test_the_measured_energy_is_the_sector_backends(ansatz, options, encoding):
    program, angles = fh.compile_ansatz(ansatz, encoding=encoding, **options), angles_for(ansatz)
    circuits, bits = program.measurement_circuits(angles), all_bitstrings(len(program.qubits))
    energy = 0
    for setting in program.settings:
        chances = abs(simulate(circuits[setting.name], program.qubits)) ** 2
        assert chances @ has_right_numbers(program.circuit, setting, bits) == pytest.approx(1)
        energy += chances @ setting.energies(bits)
    assert energy == pytest.approx(fh.SectorBackend(ansatz).energy(angles), abs=1e-9)


@pytest.mark.parametrize(("shape", "encoding"), [((2, 3), "bvc"), ((3, 3), "bksf")])
def test_larger_lattices_one_spin_at_a_time(shape, encoding):
    """No gate joins the spins, so the halves are simulated apart. Spin down has no fermion."""
    problem, rng = model(*shape, flux=0.15, v=0.4), np.random.default_rng(1)
    n, pairs = problem.lattice.n_sites, [bond[:2] for bond in bonds(problem.lattice)]
    gates = [fh.FermionicGate(*pairs[k], 0, 1, chi=2) for k in rng.permutation(len(pairs))]
    gates.insert(3, fh.FermionicGate(0, n - 1, phi=0))
    orbitals = np.linalg.qr(rng.normal(size=(n, 3)) + 1j * rng.normal(size=(n, 3)))[0].T
    circuit = fh.FermionicCircuit(problem, (orbitals, []), gates)
    program, angles = fh.compile_circuit(circuit, encoding=encoding), angles_for(circuit)
    half, energy = len(program.qubits) // 2, 0
    for setting, whole in zip(
        program.settings, program.measurement_circuits(angles).values(), strict=True
    ):
        up, down = (
            abs(simulate(whole[:-1][:, qubits], qubits)) ** 2
            for qubits in (program.qubits[:half], program.qubits[half:])
        )
        bits = all_bitstrings(half)
        bits = np.hstack([bits, np.tile(bits[down.argmax()], (len(bits), 1))])
        assert up @ has_right_numbers(circuit, setting, bits) == pytest.approx(1)
        energy += up @ setting.energies(bits)
    assert energy == pytest.approx(fh.SectorBackend(circuit).energy(angles), abs=1e-9)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_state_is_one_of_the_encoded_model(encoding):
    ansatz = fh.Ansatz(model(2, 2), filling=(2, 1))
    program, angles = fh.compile_ansatz(ansatz, encoding=encoding), angles_for(ansatz)
    encoded = fh.EncodedModel(ansatz.model, encoding, filling=ansatz.filling)
    state = simulate(program.state_circuit(angles), program.qubits)
    *signs, energy = (
        of.expectation(of.get_sparse_operator(operator, encoded.n_qubits), state)
        for operator in (*encoded.stabilisers, encoded.hamiltonian)
    )
    assert signs == pytest.approx([1] * len(signs))
    assert energy == pytest.approx(fh.SectorBackend(ansatz).energy(angles))


def conjugator(operations, n_qubits):
    """From the terms of an operator P to those of U P U†, by Cirq's tableau."""
    tableau, line = cirq.CliffordTableau(n_qubits), cirq.LineQubit.range(n_qubits)
    state = cirq.CliffordTableauSimulationState(tableau, qubits=line)
    for operation in operations:
        cirq.act_on(operation, state)
    x, z = state.tableau.destabilizers(), state.tableau.stabilizers()
    images = {"X": x, "Y": [1j * a * b for a, b in zip(x, z, strict=True)], "Z": z}

    def conjugated(terms):
        for pauli, value in terms.items():
            image = math.prod(
                (images[letter][q] for q, letter in pauli[1:]),
                start=images[pauli[0][1]][pauli[0][0]],
            )
            letters = enumerate(image.pauli_mask)
            yield [(q, "IXYZ"[k]) for q, k in letters if k], value * image.coefficient

    return conjugated


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(
    ("lattice", "odd"),
    [(fh.Lattice(4, 4), False), (fh.Lattice(6, 5), True), (fh.Lattice(3, 4, "periodic"), True)],
    ids=str,
)
def test_the_encoder_turns_jordan_wigner_into_the_code(lattice, odd, encoding):
    """Carried back through it, each stabiliser is 1 and each term is OpenFermion's."""
    code, n = ENCODINGS[encoding].code(lattice, odd), lattice.n_sites
    encoder, site = encoder_of(code, odd), {qubit: k for k, qubit in enumerate(code.carriers)}
    back = conjugator(cirq.inverse(as_cirq(encoder.into)), code.n_qubits)
    parity = of.QubitOperator([(k, "Z") for k in range(n)], -1 if odd else 1)

    def assert_acts_as(terms, expected):
        actual = of.QubitOperator()
        for pauli, value in back(terms):
            assert all(qubit in site or letter == "Z" for qubit, letter in pauli)
            actual += of.QubitOperator([(site[q], p) for q, p in pauli if q in site], value)
        assert (actual - of.jordan_wigner(expected)) * (1 + parity) == of.QubitOperator()

    for stabiliser in code.stabilisers():
        assert_acts_as(stabiliser, of.FermionOperator(""))
    for k, signed in enumerate(code.parities):
        assert_acts_as(dict([signed]), 1 - 2 * of.FermionOperator(f"{k}^ {k}"))
    for (a, b), hop in code.hops.items():
        assert_acts_as(hop, of.FermionOperator(f"[{a}^ {b}] + [{b}^ {a}]"))

    out = conjugator(as_cirq(encoder.out), code.n_qubits)
    measured = [*(dict([signed]) for signed in code.parities), *code.stabilisers()]
    for terms, (pauli, sign) in zip(measured, [*encoder.parities, *encoder.checks], strict=True):
        assert list(out(terms)) == [(list(pauli), sign)]
        assert {letter for _, letter in pauli} == {"Z"}


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_large_job_reads_back_its_start(encoding):
    ansatz = fh.Ansatz(model(3, 5), 0, start="neel")
    program = fh.compile_ansatz(ansatz, encoding=encoding)
    encoded, setting = fh.EncodedModel(ansatz.model, encoding), program.settings[0]
    state = cirq.CliffordTableauSimulationState(
        cirq.CliffordTableau(encoded.n_qubits), np.random.RandomState(0), program.qubits
    )
    for operation in program.measurement_circuits()["onsite"].all_operations():
        cirq.act_on(operation, state)
    shot = np.array([state.log_of_measurement_results["m"]])
    neel = [(x + y) % 2 == (spin == "down") for (x, y), spin in ansatz.circuit().modes]
    assert setting.occupations(shot).tolist() == [neel] and setting.in_code_space(shot).all()
    assert len(setting.decoder.checks) == len(encoded.stabilisers)


def test_merging_keeps_the_unitary_with_its_phase():
    rng, shortened = np.random.default_rng(0), 0
    for _ in range(30):
        steps = []
        for _ in range(5):
            (a, b), (p, q, r) = rng.permutation(3)[:2].tolist(), rng.choice(list("XYZZ"), 3)
            frame, sign = Controlled(a, b, p, q), rng.choice([-1, 1])
            inside = [[], [turn(b, r, np.pi)] * 2, [turn(b, r, 0, 0, sign)]][rng.integers(3)]
            steps += [frame, *inside, [frame, Controlled(b, a, q, r)][rng.integers(2)]]
        before, after = (cirq.Circuit(as_cirq(s, [0.37])) for s in (steps, merged(steps)))
        line = cirq.LineQubit.range(3)
        np.testing.assert_allclose(after.unitary(line), before.unitary(line), atol=1e-12)
        shortened += depth_and_gates(after)[1] < depth_and_gates(before)[1]
    assert shortened > 25


@pytest.mark.parametrize(
    ("encoding", "gateset", "start"),
    [("bvc", "cz", "neel"), ("bksf", "fsim", "free"), ("bksf", "sqrt-iswap", "neel")],
)
def test_the_report_counts_the_whole_circuit(encoding, gateset, start):
    ansatz = fh.Ansatz(model(2, 3), 5, start=start)
    report = fh.estimate_resources(ansatz, encoding=encoding, gateset=gateset)
    program = fh.compile_ansatz(ansatz, encoding=encoding, gateset=gateset)
    counted = map(depth_and_gates, program.measurement_circuits().values())
    assert tuple(report.total) == tuple(np.max(list(counted), axis=0))
    assert report.qubits == len(program.qubits) == report.formula["qubits"]
    assert report.fsim.layer.depth <= report.formula["layer_depth"]


@pytest.mark.parametrize("gateset", ["fsim", "cz"])
def test_symbols_bind_to_the_same_state(gateset):
    ansatz = fh.Ansatz(model(1, 3, "periodic", field=0.2), kind="phased")
    program, angles = (
        fh.compile_ansatz(ansatz, encoding="bksf", gateset=gateset),
        angles_for(ansatz),
    )
    bound = cirq.resolve_parameters(program.state_circuit(symbolic=True), program.resolver(angles))
    assert_same_state(
        *(simulate(c, program.qubits) for c in (bound, program.state_circuit(angles)))
    )
