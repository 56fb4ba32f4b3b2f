"""From the shared options to a model and an ansatz."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fermi_hubbard_cirq.errors import InputError, choose
from fermi_hubbard_cirq.model.lattice import Lattice

if TYPE_CHECKING:
    from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
    from fermi_hubbard_cirq.model.hubbard import HubbardModel


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stand for the rest."""
    return {name: value for name, value in options.items() if value is not None}


def read_architecture(name: str | None) -> str | None:
    """Check the name before any work, such as finding the lowest filling."""
    from fermi_hubbard_cirq.compiler.architectures import ARCHITECTURES

    return None if name is None else choose(name, ARCHITECTURES, "architecture")


@dataclass(frozen=True)
class Problem:
    """What the user typed about the model and the ansatz.

    The architecture settles the order of terms, where the network has several.
    """

    lattice: list[str] | None
    t: float | None
    u: float | None
    filling: str | None
    kind: str | None = None
    layers: int | None = None
    start: str | None = None
    network: str | None = None
    architecture: str | None = None

    def model(self) -> "HubbardModel":
        if not self.lattice:
            raise InputError("Give a LATTICE, such as 3x4.")
        lattice = Lattice.parse(" ".join(self.lattice))
        from fermi_hubbard_cirq.model.hubbard import HubbardModel

        return HubbardModel(lattice, **given(t=self.t, u=self.u))

    def ansatz(self) -> "Ansatz":
        model = self.model()
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
        from fermi_hubbard_cirq.compiler.routing import fitted

        architecture = read_architecture(self.architecture)
        ansatz = Ansatz(model, **self._ansatz_options())
        return ansatz if architecture is None else fitted(ansatz, architecture)

    def check_against(self, saved: "Ansatz", source: object) -> None:
        """Refuse any option that contradicts the ansatz saved in the file `source`."""
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz
        from fermi_hubbard_cirq.compiler.routing import Routing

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
        if self.architecture is not None:
            Routing(saved, self.architecture)  # refuses angles in an order that it cannot carry

    def _ansatz_options(self) -> dict[str, Any]:
        names = ("kind", "layers", "filling", "start", "network")
        return given(**{name: getattr(self, name) for name in names})
