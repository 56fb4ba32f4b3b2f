"""What an evolution found, without its files and its formats."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.series import Series
from fermi_hubbard_cirq.model.hubbard import HubbardModel

SERIES = ("circuit", "errors", "noiseless", "exact", "free")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Values:
    """The fields of an `Evolution`, which describes them."""

    status: str
    times: np.ndarray
    circuit: Series | None
    errors: Series | None
    noiseless: Series | None
    exact: Series | None
    free: Series | None
    step_error: np.ndarray
    valid_share: np.ndarray | None
    mitigation: tuple[str, ...]
    ansatz: FermionicCircuit
    parameters: np.ndarray
    network: str
    layers: int
    angles: str
    two_qubit_gates: int
    depth: int
    hardware: Mapping[str, Any]
    backend: str | None
    options: Mapping[str, Any]
    notes: tuple[str, ...]
    versions: Mapping[str, str]
    _quench: Quench

    @property
    def model(self) -> HubbardModel:
        return self.ansatz.model

    @property
    def start(self) -> str:
        return self._quench.name

    @property
    def steps(self) -> float:
        """A gate budget may end halfway through a second-order step."""
        whole, rest = divmod(self.layers, self.options["trotter_order"])
        return whole + 0.5 if rest else whole


def quench_in(values: Values) -> Quench:
    return values._quench
