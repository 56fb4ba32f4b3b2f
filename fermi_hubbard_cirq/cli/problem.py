"""From the shared options to a model and an ansatz."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.errors import InputError
from fermi_hubbard_cirq.model.lattice import Lattice

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
    from fermi_hubbard_cirq.model.hubbard import HubbardModel


def given(**values: Any) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stand for the rest."""
    return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class System:
    """What the user typed about the model and its filling."""

    lattice: options.LatticeWords = None
    t: options.Hopping = None
    u: options.Interaction = None
    filling: options.Filling = None

    def model(self) -> "HubbardModel":
        if not self.lattice:
            raise InputError("Give a LATTICE, such as 3x4.")
        lattice = Lattice.parse(" ".join(self.lattice))
        from fermi_hubbard_cirq.model.hubbard import HubbardModel

        return HubbardModel(lattice, **given(t=self.t, u=self.u))


@dataclass(frozen=True)
class Problem(System):
    """What the user typed about the model and the ansatz."""

    kind: options.Kind = None
    layers: options.Layers = None
    network: options.Network = None
    start: options.Start = None

    def ansatz(self) -> "Ansatz":
        model = self.model()
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        return Ansatz(model, **self._ansatz_options())

    def check_against(self, saved: "Ansatz", source: object) -> None:
        """Refuse any option that contradicts the ansatz saved in the file `source`."""
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        def refuse(option: str, typed: object, stored: object) -> None:
            raise InputError(
                f"{option} {typed} contradicts {source}, which has {stored}. "
                "Leave it out to take the saved value."
            )

        if self.lattice and (lattice := self.model().lattice) != saved.model.lattice:
            refuse("The lattice", lattice, saved.model.lattice)
        for name, value in given(t=self.t, u=self.u).items():
            if value != getattr(saved.model, name):
                refuse(f"--{name}", f"{value:g}", f"{getattr(saved.model, name):g}")
        for name, value in self._ansatz_options().items():
            # Not every filling fits a listed start, nor every kind a network, so each option is
            # tried among defaults. A start needs the saved filling.
            asked = Ansatz(saved.model, **{"filling": saved.filling, name: value})
            stored = getattr(saved, name)
            if (asked.starting_state.name if name == "start" else getattr(asked, name)) != stored:
                refuse("--ansatz" if name == "kind" else f"--{name}", value, stored)

    def _ansatz_options(self) -> dict[str, Any]:
        names = ("kind", "layers", "filling", "start", "network")
        return given(**{name: getattr(self, name) for name in names})
