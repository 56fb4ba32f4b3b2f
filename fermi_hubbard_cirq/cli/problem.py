"""From the shared options to a model and an ansatz."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.model.geometry import diagonals, site_pairs
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.model.options import OPTIONS, contradicted, options_of, written
from fermi_hubbard_cirq.support.errors import InputError, InputWarning

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
    from fermi_hubbard_cirq.model.hubbard import HubbardModel

_IDLE_FIELD = (
    "At fixed numbers of each spin, a uniform field only shifts the energy. "
    "To see it polarise the fermions, give --filling UP,DOWN or --filling lowest."
)


def given(**values: Any) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stand for the rest."""
    return {name: value for name, value in values.items() if value is not None}


def _refuse(option: str, typed: object, source: object, stored: object) -> None:
    raise InputError(
        f"{option} {typed} contradicts {source}, which has {stored}. "
        "Leave it out to take the saved value."
    )


@dataclass(frozen=True)
class System:
    """What the user typed about the model and its filling."""

    lattice: options.LatticeWords = None
    t: options.Hopping = None
    u: options.Interaction = None
    filling: options.Filling = None
    boundary: options.Boundary = None
    geometry: options.Geometry = None
    twist: options.Twist = None
    tp: options.DiagonalHopping = None
    v: options.NeighbourInteraction = None
    flux: options.Flux = None
    field: options.Field = None
    staggered_field: options.StaggeredField = None
    model_file: options.ModelFile = None

    @property
    def model_options(self) -> dict[str, Any]:
        return given(**{name: getattr(self, name) for name in OPTIONS})

    def model(self) -> "HubbardModel":
        model = self._model()
        if model.field and self.filling is None:
            warnings.warn(_IDLE_FIELD, InputWarning, stacklevel=2)
        return model

    def _model(self) -> "HubbardModel":
        if self.model_file is not None:
            return self._model_in(self.model_file, {})
        if not self.lattice:
            raise InputError("Give a LATTICE, such as 3x4, or --model FILE.")
        if self.lattice[-1].lower().endswith((".json", ".toml")):
            raise InputError(
                f"{self.lattice[-1]} is not a LATTICE. Give a model file with --model, "
                "and a run to compile with --parameters."
            )
        from fermi_hubbard_cirq.model.document import restore_model

        return restore_model({"lattice": " ".join(self.lattice), **self.model_options})

    def check_model(self, saved: "HubbardModel", source: object) -> None:
        """Refuse any option that contradicts the model saved in the file `source`."""
        self._check_options(saved, source)
        if self.model_file is not None:
            model = self._model_in(self.model_file, options_of(saved))
            if model != saved:
                stored = "other values by site or by bond" if str(model) == str(saved) else saved
                _refuse("--model", f"{self.model_file} ({model})", source, stored)

    def _model_in(self, path: Path, defaults: dict[str, Any]) -> "HubbardModel":
        """Options stand for the keys that the file leaves out, and may not contradict the rest."""
        if self.lattice:
            raise InputError("Give LATTICE or --model FILE, not both: the file has the lattice.")
        from fermi_hubbard_cirq.model.model_file import model_from

        model = model_from(path, defaults | self.model_options)
        near, across = site_pairs(model.lattice), diagonals(model.lattice)
        reaches = {
            "t": (near, model.bond_t),
            "tp": (across, model.bond_t),
            "v": (near, model.bond_v),
        }
        for name, (pairs, listed) in reaches.items():
            if name in self.model_options and pairs and all(pair in listed for pair in pairs):
                _refuse(f"--{name}", written(getattr(self, name)), path, "a value for every bond")
        if self.u is not None and len(model.site_u) == model.lattice.n_sites:
            _refuse("--u", f"{self.u:g}", path, "a value for every site")
        self._check_options(model, path)
        return model

    def _check_options(self, saved: "HubbardModel", source: object) -> None:
        if self.lattice:
            lattice = Lattice.parse(" ".join(self.lattice))
            if (lattice.nx, lattice.ny) != (saved.lattice.nx, saved.lattice.ny):
                _refuse("The lattice", lattice, source, saved.lattice)
        if name := contradicted(saved, self.model_options):
            typed, stored = written(getattr(self, name)), written(options_of(saved)[name])
            _refuse(f"--{name.replace('_', '-')}", typed, source, stored)


@dataclass(frozen=True)
class Problem(System):
    """What the user typed about the model and the ansatz."""

    kind: options.Kind = None
    layers: options.Layers = None
    onsite_steps: options.OnsiteSteps = None
    network: options.Network = None
    start: options.Start = None

    def ansatz(self) -> "Ansatz":
        model = self.model()
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        return Ansatz(model, **self.choices())

    def check_against(self, saved: "CircuitLike", source: object) -> None:
        """Refuse any option that contradicts the ansatz saved in the file `source`."""
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        self.check_model(saved.model, source)
        typed = self.choices()
        if (steps := typed.pop("onsite_steps", None)) is not None:
            if not isinstance(saved, Ansatz):
                _refuse("--onsite-steps", steps, source, "a circuit built by hand")
            elif len(replace(saved, onsite_steps=steps).onsite_layers) != len(saved.onsite_layers):
                _refuse("--onsite-steps", steps, source, len(saved.onsite_layers))
        for name, value in typed.items():
            # Not every filling fits a listed start, nor every kind a network, so each option is
            # tried among defaults. A start needs the saved filling.
            asked = Ansatz(saved.model, **{"filling": saved.filling, name: value})
            stored = getattr(saved, name, "a circuit built by hand")
            if (asked.starting_state.name if name == "start" else getattr(asked, name)) != stored:
                _refuse("--ansatz" if name == "kind" else f"--{name}", value, source, stored)

    def choices(self) -> dict[str, Any]:
        names = ("kind", "layers", "filling", "start", "network", "onsite_steps")
        return given(**{name: getattr(self, name) for name in names})
