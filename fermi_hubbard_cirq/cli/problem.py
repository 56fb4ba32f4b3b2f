"""From the shared options to a model and an ansatz."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.model.lattice import Lattice, bonds
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, CircuitLike
    from fermi_hubbard_cirq.model.hubbard import HubbardModel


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
    model_file: options.ModelFile = None

    def model(self) -> "HubbardModel":
        if self.model_file is not None:
            return self._model_in(self.model_file, {})
        if not self.lattice:
            raise InputError("Give a LATTICE, such as 3x4, or --model FILE.")
        if self.lattice[-1].lower().endswith((".json", ".toml")):
            raise InputError(
                f"{self.lattice[-1]} is not a LATTICE. Give a model file with --model, "
                "and a run to compile with --parameters."
            )
        lattice = Lattice.parse(" ".join(self.lattice), **given(boundary=self.boundary))
        from fermi_hubbard_cirq.model.hubbard import HubbardModel

        return HubbardModel(lattice, **given(t=self.t, u=self.u))

    def check_model(self, saved: "HubbardModel", source: object) -> None:
        """Refuse any option that contradicts the model saved in the file `source`."""
        self._check_options(saved, source)
        if self.model_file is not None:
            defaults = {"boundary": saved.lattice.boundary, "t": saved.t, "u": saved.u}
            model = self._model_in(self.model_file, defaults)
            if model != saved:
                stored = "other values by site or by bond" if str(model) == str(saved) else saved
                _refuse("--model", f"{self.model_file} ({model})", source, stored)

    def _model_in(self, path: Path, defaults: dict[str, Any]) -> "HubbardModel":
        """Options stand for the keys that the file leaves out, and may not contradict the rest."""
        if self.lattice:
            raise InputError("Give LATTICE or --model FILE, not both: the file has the lattice.")
        from fermi_hubbard_cirq.model.model_file import model_from

        typed = given(boundary=self.boundary, t=self.t, u=self.u)
        model = model_from(path, defaults | typed)
        if self.t is not None and len(model.bond_t) == len(bonds(model.lattice)) > 0:
            _refuse("--t", f"{self.t:g}", path, "a value for every bond")
        if self.u is not None and len(model.site_u) == model.lattice.n_sites:
            _refuse("--u", f"{self.u:g}", path, "a value for every site")
        self._check_options(model, path)
        return model

    def _check_options(self, saved: "HubbardModel", source: object) -> None:
        boundary = saved.lattice.boundary
        if self.lattice:
            lattice = Lattice.parse(" ".join(self.lattice))
            if replace(lattice, boundary=boundary) != saved.lattice:
                _refuse("The lattice", lattice, source, saved.lattice)
        if replace(saved.lattice, **given(boundary=self.boundary)) != saved.lattice:
            _refuse("--boundary", self.boundary, source, boundary)
        for name, value in given(t=self.t, u=self.u).items():
            if value != getattr(saved, name):
                _refuse(f"--{name}", f"{value:g}", source, f"{getattr(saved, name):g}")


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

        return Ansatz(model, **self._ansatz_options())

    def check_against(self, saved: "CircuitLike", source: object) -> None:
        """Refuse any option that contradicts the ansatz saved in the file `source`."""
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        self.check_model(saved.model, source)
        typed = self._ansatz_options()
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

    def _ansatz_options(self) -> dict[str, Any]:
        names = ("kind", "layers", "filling", "start", "network", "onsite_steps")
        return given(**{name: getattr(self, name) for name in names})
