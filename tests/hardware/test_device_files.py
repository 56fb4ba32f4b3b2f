"""Device files as people write and save them."""

import pytest

import fermi_hubbard_cirq as fh
from tests.hardware.grids import SAMPLE, write_device


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"gateset": None}, 'needs "gateset"'),
        ({"qubits": [[0, 0], [0, 0]]}, "0,0 is listed twice"),
        ({"qubits": [[0, 0, 1]]}, "Cannot read the qubit"),
        ({"qubits": [[0, 0.5]]}, "whole numbers"),
        ({"qubits": [[0, 0], [0, 10**6]]}, "within 4,096 rows"),
        ({"couplers": [[[0, 0], [5, 5]]]}, r'\[5, 5\] is not in "qubits"'),
        ({"couplers": [[[0, 0], [0, 0]]]}, "two different qubits"),
        ({"dead_qubits": [0, 1]}, "Cannot read the qubit 0"),
        ({"dead_qbits": []}, "Did you mean dead_qubits"),
        ({"two_qubit_error": 1.5}, "probability below 1"),
        ({"two_qubit_error": float("nan")}, "finite"),
        ({"readout_error": 0.98}, "not the fidelity"),
        (
            {"qubits": [[0, 0], {"qubit": [0, 1], "readout_error": 0.1}]},
            "no readout_error for.*0,0",
        ),
        ({"durations_ns": {"two_qubit": -1}}, "not be negative"),
        ({"format_version": 3}, "Upgrade"),
        ({"format": "fermi-hubbard manifest"}, "not a fermi-hubbard device file"),
    ],
)
def test_a_bad_device_file_names_its_fault(tmp_path, entries, message):
    with pytest.raises(fh.InputError, match=rf"chip\.json.*{message}"):
        fh.load_device(write_device(tmp_path, 2, 2, **entries))


def test_a_device_file_reads_as_people_save_it(tmp_path):
    text = SAMPLE.read_text().replace('"cz"', '"CZ"').replace("dead_qubits", "Dead Qubits")
    (tmp_path / "chip.json").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    saved, clean = fh.load_device(tmp_path / "chip.json"), fh.load_device(SAMPLE)
    assert saved.excluded == clean.excluded == {(0, 0)}
    assert saved.calibration[:2] == clean.calibration[:2]
    assert saved.gatesets == {"cz": (20, 40, 500)}
