"""From the shared options to a model and an ansatz."""

from dataclasses import dataclass, replace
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
    """What the user typed about the model and the ansatz."""

    lattice: list[str] | None
    t: float | None
    u: float | None
    filling: str | None
    kind: str | None = None
    layers: int | None = None
    start: str | None = None

    def model(self) -> "HubbardModel":
        if not self.lattice:
            raise InputError("Give a LATTICE, such as 3x4.")
        lattice = Lattice.parse(" ".join(self.lattice))
        from fermi_hubbard_cirq.model.hubbard import HubbardModel

        return HubbardModel(lattice, **given(t=self.t, u=self.u))

    def ansatz(self) -> "Ansatz":
        model = self.model()
        from fermi_hubbard_cirq.ansatz.ansatz import Ansatz

        return Ansatz(model, **self._ansatz_options())

    def check_against(self, saved: "Ansatz", source: object) -> None:
        """Refuse any option that contradicts the ansatz saved in the file `source`."""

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
            # A listed start fits only its own filling, so the other options are tried without it.
            asked = replace(saved, **{"start": "free", name: value})
            stored = getattr(saved, name)
            if (asked.starting_state.name if name == "start" else getattr(asked, name)) != stored:
                refuse("--ansatz" if name == "kind" else f"--{name}", value, stored)

    def _ansatz_options(self) -> dict[str, Any]:
        return given(kind=self.kind, layers=self.layers, filling=self.filling, start=self.start)
