"""What the tests of devices on a grid share."""

import json
from pathlib import Path

SAMPLE = Path(__file__).parents[1] / "samples" / "device.json"


def write_device(folder, rows, columns, **entries):
    qubits = [[row, column] for row in range(rows) for column in range(columns)]
    path = folder / "chip.json"
    path.write_text(json.dumps({"gateset": "cz", "qubits": qubits, **entries}))
    return path


def positions(program):
    return {(qubit.row, qubit.col) for qubit in program.qubits}
