"""A report counts outlines, and shares work among them. The compiled circuits must agree."""

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.compiler.routing import Routing
from fermi_hubbard_cirq.hardware.gatesets import DEFAULT_GATESET
from fermi_hubbard_cirq.resources.counting import count
from tests.circuit_checks import two_qubit_operations


@pytest.mark.parametrize(
    ("shape", "terms", "choices"),
    [
        ((3, 2), {}, {"layers": 9, "filling": (2, 1)}),
        ((3, 3), {"flux": 0.2, "staggered_field": 0.3}, {"layers": 2}),
        ((2, 3), {}, {"layers": 3, "start": "neel", "kind": "phased"}),
    ],
)
def test_each_report_of_a_comparison_has_the_gates_of_its_circuits(shape, terms, choices):
    ansatz = fh.Ansatz(fh.HubbardModel(fh.Lattice(*shape), **terms), **choices)
    reports = fh.ResourceComparison(ansatz).reports
    assert len(reports) >= 5
    for report in reports:
        assert report.fsim == count(Routing(report.ansatz, report.architecture), DEFAULT_GATESET)
        circuits = fh.compile_ansatz(report.ansatz, report.architecture).measurement_circuits()
        gates = max(len(list(two_qubit_operations(circuit))) for circuit in circuits.values())
        assert report.total.two_qubit_gates == gates
