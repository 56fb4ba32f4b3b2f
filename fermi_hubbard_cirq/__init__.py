"""Circuits, resource reports and VQE simulation for the 2D Fermi-Hubbard model.

The names here are the public interface; the subpackages are internal. Each name is imported when
first used, because Cirq, OpenFermion and Numba take seconds to load.
"""

import importlib

from fermi_hubbard_cirq._version import __version__ as __version__

TYPE_CHECKING = False  # Ctrl-C could not be handled yet while `typing` loaded
if TYPE_CHECKING:
    from fermi_hubbard_cirq.analysis.energy import analyse_counts as analyse_counts
    from fermi_hubbard_cirq.analysis.result import Analysis as Analysis
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz as Ansatz
    from fermi_hubbard_cirq.circuit.circuit import FermionicCircuit as FermionicCircuit
    from fermi_hubbard_cirq.circuit.gates import FermionicGate as FermionicGate
    from fermi_hubbard_cirq.compiler.encodings.encoded import EncodedModel as EncodedModel
    from fermi_hubbard_cirq.compiler.pipeline import compile_ansatz as compile_ansatz
    from fermi_hubbard_cirq.compiler.pipeline import compile_circuit as compile_circuit
    from fermi_hubbard_cirq.compiler.preparations.fourier.circuit import (
        fourier_transform as fourier_transform,
    )
    from fermi_hubbard_cirq.compiler.program import Program as Program
    from fermi_hubbard_cirq.dynamics.results.analysing import analyse_evolution as analyse_evolution
    from fermi_hubbard_cirq.dynamics.results.record import Evolution as Evolution
    from fermi_hubbard_cirq.dynamics.results.record import load_evolution as load_evolution
    from fermi_hubbard_cirq.dynamics.run import evolve as evolve
    from fermi_hubbard_cirq.dynamics.spectra.green import green_function as green_function
    from fermi_hubbard_cirq.dynamics.spectra.spectrum import GreenFunction as GreenFunction
    from fermi_hubbard_cirq.execution.qsim_backend import QsimBackend as QsimBackend
    from fermi_hubbard_cirq.export.folder import write_program as write_program
    from fermi_hubbard_cirq.export.reloading import load_program as load_program
    from fermi_hubbard_cirq.hardware.devices.loading import load_device as load_device
    from fermi_hubbard_cirq.model.hubbard import HubbardModel as HubbardModel
    from fermi_hubbard_cirq.model.lattice import Lattice as Lattice
    from fermi_hubbard_cirq.model.mean_field import MeanField as MeanField
    from fermi_hubbard_cirq.model.mean_field import mean_field as mean_field
    from fermi_hubbard_cirq.model.model_file import load_model as load_model
    from fermi_hubbard_cirq.observables.result import Observables as Observables
    from fermi_hubbard_cirq.observables.sources import observe as observe
    from fermi_hubbard_cirq.resources.budget import Budget as Budget
    from fermi_hubbard_cirq.resources.comparison import ResourceComparison as ResourceComparison
    from fermi_hubbard_cirq.resources.report import ResourceReport as ResourceReport
    from fermi_hubbard_cirq.resources.report import estimate_resources as estimate_resources
    from fermi_hubbard_cirq.simulation.sector.backend import SectorBackend as SectorBackend
    from fermi_hubbard_cirq.simulation.sector.ground_state import GroundState as GroundState
    from fermi_hubbard_cirq.simulation.sector.ground_state import (
        exact_ground_state as exact_ground_state,
    )
    from fermi_hubbard_cirq.simulation.wick.backend import WickBackend as WickBackend
    from fermi_hubbard_cirq.studies.results import Study as Study
    from fermi_hubbard_cirq.studies.study import run_study as run_study
    from fermi_hubbard_cirq.support.errors import InputError as InputError
    from fermi_hubbard_cirq.support.errors import TooLargeError as TooLargeError
    from fermi_hubbard_cirq.vqe.results.record import Run as Run
    from fermi_hubbard_cirq.vqe.results.record import load_run as load_run
    from fermi_hubbard_cirq.vqe.run import run_vqe as run_vqe

_MODULES = {
    "Analysis": "analysis.result",
    "Ansatz": "ansatz.ansatz",
    "Budget": "resources.budget",
    "EncodedModel": "compiler.encodings.encoded",
    "Evolution": "dynamics.results.record",
    "FermionicCircuit": "circuit.circuit",
    "FermionicGate": "circuit.gates",
    "GreenFunction": "dynamics.spectra.spectrum",
    "GroundState": "simulation.sector.ground_state",
    "HubbardModel": "model.hubbard",
    "InputError": "support.errors",
    "Lattice": "model.lattice",
    "MeanField": "model.mean_field",
    "Observables": "observables.result",
    "Program": "compiler.program",
    "QsimBackend": "execution.qsim_backend",
    "ResourceComparison": "resources.comparison",
    "ResourceReport": "resources.report",
    "Run": "vqe.results.record",
    "SectorBackend": "simulation.sector.backend",
    "Study": "studies.results",
    "TooLargeError": "support.errors",
    "WickBackend": "simulation.wick.backend",
    "analyse_counts": "analysis.energy",
    "analyse_evolution": "dynamics.results.analysing",
    "compile_ansatz": "compiler.pipeline",
    "compile_circuit": "compiler.pipeline",
    "estimate_resources": "resources.report",
    "evolve": "dynamics.run",
    "exact_ground_state": "simulation.sector.ground_state",
    "fourier_transform": "compiler.preparations.fourier.circuit",
    "green_function": "dynamics.spectra.green",
    "load_device": "hardware.devices.loading",
    "load_evolution": "dynamics.results.record",
    "load_model": "model.model_file",
    "load_program": "export.reloading",
    "load_run": "vqe.results.record",
    "mean_field": "model.mean_field",
    "observe": "observables.sources",
    "run_study": "studies.study",
    "run_vqe": "vqe.run",
    "write_program": "export.folder",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
