"""A run's energy beside mean field, which a circuit with no interaction can reach."""

from typing import NamedTuple

from fermi_hubbard_cirq.model.hubbard import HubbardModel, energy_scale

# For each site, in the model's unit. It is wide enough for qsim's single precision.
_ROUNDING = 1e-5
_STANDARD_ERRORS = 2


class Baseline(NamedTuple):
    """The mean-field energy of a model, and its exact one if that is known.

    `has_budget` is whether --max-gates chose the circuit, so that it is no remedy.
    """

    model: HubbardModel
    mean_field: float
    exact: float | None
    has_budget: bool = False

    def recovered(self, energy: float) -> float | None:
        """The share of the correlation energy, if there is any and it is known."""
        if self.exact is None or self.mean_field - self.exact <= self._rounding:
            return None
        return (self.mean_field - energy) / (self.mean_field - self.exact)

    def verdict(self, energy: float) -> str:
        gain, share = self.mean_field - energy, self.recovered(energy)
        if abs(gain) <= self._rounding:
            return "the result equals it"
        if gain < 0:
            remedy = "raise --max-gates" if self.has_budget else "try --max-gates N"
            return f"the result is {-gain:.4g} above it ({remedy})"
        of_all = "" if share is None else f", {share:.1%} of the correlation energy"
        return f"the result is {gain:.4g} below it{of_all}"

    def notes(self, energy: float, error: float | None, noiseless: float | None) -> list[str]:
        """A warning, with the remedy, if `energy` is clearly the higher."""
        limit = self.mean_field + self._rounding
        if energy - _STANDARD_ERRORS * (error or 0) <= limit:
            return []
        above = f"The energy is above mean field ({self.mean_field:.7g})"
        if noiseless is not None and noiseless <= limit:
            return [
                f"{above}, though the noiseless one is not. Try --mitigate all, more --shots, "
                "or a shorter circuit from --max-gates N."
            ]
        if self.has_budget:
            return [f"{above}. Raise --max-gates, or leave more of the circuit for it to choose."]
        return [f"{above}. --max-gates N chooses a circuit that does better with N gates."]

    @property
    def _rounding(self) -> float:
        return _ROUNDING * energy_scale(self.model) * self.model.lattice.n_sites
