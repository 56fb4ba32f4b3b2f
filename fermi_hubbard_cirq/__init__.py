"""Circuits, resource reports and VQE simulation for the 2D Fermi-Hubbard model.

The names here are the public interface; the subpackages are internal. Each name is imported when
first used, because Cirq, OpenFermion and Numba take seconds to load.
"""

import importlib
from typing import TYPE_CHECKING

from fermi_hubbard_cirq._version import __version__ as __version__

if TYPE_CHECKING:
    from fermi_hubbard_cirq.analysis.observables import Analysis as Analysis
    from fermi_hubbard_cirq.analysis.observables import analyse_counts as analyse_counts
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz as Ansatz
    from fermi_hubbard_cirq.compiler.devices.loading import load_device as load_device
    from fermi_hubbard_cirq.compiler.export import write_program as write_program
    from fermi_hubbard_cirq.compiler.fourier.circuit import fourier_transform as fourier_transform
    from fermi_hubbard_cirq.compiler.pipeline import compile_ansatz as compile_ansatz
    from fermi_hubbard_cirq.compiler.program import Program as Program
    from fermi_hubbard_cirq.compiler.reloading import load_program as load_program
    from fermi_hubbard_cirq.encodings.encoded import EncodedModel as EncodedModel
    from fermi_hubbard_cirq.errors import InputError as InputError
    from fermi_hubbard_cirq.errors import TooLargeError as TooLargeError
    from fermi_hubbard_cirq.model.hubbard import HubbardModel as HubbardModel
    from fermi_hubbard_cirq.model.lattice import Lattice as Lattice
    from fermi_hubbard_cirq.model.model_file import load_model as load_model
    from fermi_hubbard_cirq.observables.result import Observables as Observables
    from fermi_hubbard_cirq.observables.sources import observe as observe
    from fermi_hubbard_cirq.resources.budget import Budget as Budget
    from fermi_hubbard_cirq.resources.comparison import ResourceComparison as ResourceComparison
    from fermi_hubbard_cirq.resources.report import ResourceReport as ResourceReport
    from fermi_hubbard_cirq.resources.report import estimate_resources as estimate_resources
    from fermi_hubbard_cirq.sector.ground_state import GroundState as GroundState
    from fermi_hubbard_cirq.sector.ground_state import exact_ground_state as exact_ground_state
    from fermi_hubbard_cirq.simulation.qsim_backend import QsimBackend as QsimBackend
    from fermi_hubbard_cirq.simulation.sector_backend import SectorBackend as SectorBackend
    from fermi_hubbard_cirq.studies.results import Study as Study
    from fermi_hubbard_cirq.studies.study import run_study as run_study
    from fermi_hubbard_cirq.vqe.record import Run as Run
    from fermi_hubbard_cirq.vqe.record import load_run as load_run
    from fermi_hubbard_cirq.vqe.run import run_vqe as run_vqe

_MODULES = {
    "Analysis": "analysis.observables",
    "Ansatz": "ansatz.ansatz",
    "Budget": "resources.budget",
    "EncodedModel": "encodings.encoded",
    "GroundState": "sector.ground_state",
    "HubbardModel": "model.hubbard",
    "InputError": "errors",
    "Lattice": "model.lattice",
    "Observables": "observables.result",
    "Program": "compiler.program",
    "QsimBackend": "simulation.qsim_backend",
    "ResourceComparison": "resources.comparison",
    "ResourceReport": "resources.report",
    "Run": "vqe.record",
    "SectorBackend": "simulation.sector_backend",
    "Study": "studies.results",
    "TooLargeError": "errors",
    "analyse_counts": "analysis.observables",
    "compile_ansatz": "compiler.pipeline",
    "estimate_resources": "resources.report",
    "exact_ground_state": "sector.ground_state",
    "fourier_transform": "compiler.fourier.circuit",
    "load_device": "compiler.devices.loading",
    "load_model": "model.model_file",
    "load_program": "compiler.reloading",
    "load_run": "vqe.record",
    "observe": "observables.sources",
    "run_study": "studies.study",
    "run_vqe": "vqe.run",
    "write_program": "compiler.export",
}

__all__ = list(_MODULES)


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
