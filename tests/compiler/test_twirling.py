"""Twirled and decoupled circuits: the same without noise, and better with coherent errors."""

import cirq
import numpy as np
import pytest
from cirq_google import engine

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.protection import Protection
from tests import oracle
from tests.compiler.native_checks import final_state, gates_of, make_ansatz
from tests.vendors import exact_energy

CHAIN = make_ansatz((1, 3), filling=(2, 1))
ANGLES = oracle.random_angles(CHAIN)


def distributions(program, twirl, spoil=lambda circuit: circuit):
    """Of each setting, for each copy, with its readout flips undone."""
    n, protection = len(program.qubits), Protection(twirl)
    circuits = program.measurement_circuits(ANGLES)
    for index, flips in enumerate(protection.flips(n)):
        states = {
            s.name: final_state(
                spoil(circuits[protection.copies_of(s.name)[index]]), program.qubits
            )
            for s in program.settings
        }
        outcomes = np.arange(2**n) ^ int("".join(map(str, flips)), 2)
        yield {name: abs(state[outcomes]) ** 2 for name, state in states.items()}


def error(program, twirl, spoil):
    """How far the pooled outcomes are from those without noise."""
    spoilt, ideal = list(distributions(program, twirl, spoil)), next(distributions(program, twirl))
    return sum(
        abs(np.mean([c[name] for c in spoilt], axis=0) - ideal[name]).sum() for name in ideal
    )


@pytest.mark.parametrize("gateset", ["cz", "sqrt-iswap", "syc", "cx", "ecr", "rzz"])
def test_every_copy_is_the_same_circuit_with_other_one_qubit_gates(gateset):
    plain = fh.compile_ansatz(CHAIN, "line", gateset=gateset)
    program = fh.compile_ansatz(CHAIN, "line", gateset=gateset, twirl=3, decouple=True)
    (expected,) = distributions(plain, 0)
    for copy in distributions(program, 3):
        assert all(np.allclose(copy[name], expected[name], atol=1e-9) for name in expected)
    circuits, original = program.measurement_circuits(ANGLES), plain.measurement_circuits(ANGLES)
    first, second = (circuits[f"onsite-twirl-0{k}"] for k in (1, 3))
    assert gates_of(first, 2) == gates_of(second, 2) == gates_of(original["onsite"], 2)
    assert first[:-2] != second[:-2]


@pytest.mark.parametrize("device", ["willow_pink", "rainbow"])
def test_googles_devices_take_them(device):
    program = fh.compile_ansatz(CHAIN, device=device, twirl=1, decouple=True)
    circuit = program.measurement_circuits()["onsite-twirl-01"]
    engine.create_device_from_processor_id(device).validate_circuit(circuit)
    assert program.gateset in program.device.gatesets


def test_twirling_removes_the_first_order_of_a_coherent_error():
    def too_strong(circuit):
        return cirq.Circuit.from_moments(
            *(cirq.Moment(op**1.001 if op.gate == cirq.CZ else op for op in m) for m in circuit)
        )

    plain, twirled = (fh.compile_ansatz(CHAIN, "line", gateset="cz", twirl=k) for k in (0, 32))
    assert error(twirled, 32, too_strong) < error(plain, 0, too_strong) / 3


def test_an_echo_cancels_a_detuning_in_every_even_wait():
    plain, echoed = (fh.compile_ansatz(CHAIN, "line", gateset="cz", decouple=d) for d in (0, 1))

    def detuned(circuit):
        def moments():
            for moment in circuit[:-1]:
                yield moment
                if len(moment.operations[0].qubits) == 2:
                    yield cirq.Moment(cirq.rz(0.1).on_each(set(plain.qubits) - moment.qubits))

        return cirq.Circuit.from_moments(*moments())

    assert error(plain, 0, detuned) > 0.01 and error(echoed, 0, detuned) < 1e-9
    assert "barrier" in echoed.to_qiskit()["onsite"].count_ops()


def test_analyse_pools_the_copies_and_says_when_they_scatter(command, tmp_path):
    arguments = (
        "compile",
        "1x2",
        "--twirl",
        8,
        "--decouple",
        "--mitigate",
        "readout",
        "-o",
        tmp_path,
    )
    assert "Wrote 32 twirled copies" in command(*arguments).out
    program, simulator = fh.load_program(tmp_path), cirq.Simulator(seed=1)
    circuits = {path.name: cirq.read_json(path) for path in tmp_path.glob("measure-*")}
    results = {name: simulator.run(c, repetitions=2000) for name, c in sorted(circuits.items())}
    result = fh.analyse_counts(tmp_path, results, mitigate="readout")
    exact = exact_energy(program.ansatz, program.ansatz.initial_parameters())
    assert (result.shots, result.valid_share) == (32_000, 1)
    assert abs(result.energy - exact) < 4 * result.standard_error
    assert not any("differ" in note for note in result.notes)

    other = program.sample(simulator, [-1.0, 0.4], shots=2000)
    mixed = program.sample(simulator, shots=2000) | {n: other[n] for n in other if n[-1] in "12"}
    assert any("copies differ" in note for note in fh.analyse_counts(program, mixed).notes)
    del mixed["onsite-twirl-03"]
    with pytest.raises(fh.InputError, match="no shots for the setting onsite-twirl-03"):
        fh.analyse_counts(program, mixed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("compile --twirl 2 --gateset fsim", "need one-qubit gates"),
        ("compile --twirl -1", "0 or more"),
        ("compile --twirl 5000", "limit of 1,000"),
        ("compile --decouple --symbolic", "cannot be symbolic"),
        ("vqe --twirl 4 --shots 10", "Add --noise device"),
    ],
)
def test_refusals(command, tmp_path, arguments, message):
    assert message in command(*arguments.split(), "1x2", "-o", tmp_path / "out", status=2).err
    assert not list(tmp_path.glob("out/*"))
