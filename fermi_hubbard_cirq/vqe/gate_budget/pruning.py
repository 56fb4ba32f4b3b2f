"""A descent that sheds gates until the circuit is within its budget.

A round descends with a penalty on each gate whose loss would save something, so that the others
take over its work, and then cuts those that cost the least energy for each gate saved. A step of
this optimiser is a whole round, so a resumed run repeats the uninterrupted one exactly.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import scipy.optimize

from fermi_hubbard_cirq.ansatz.tailoring import Pick
from fermi_hubbard_cirq.vqe.gate_budget.draft import Draft, Picks
from fermi_hubbard_cirq.vqe.optimizers.base import CONVERGED, Objective, State

LEVELLED, FALLING = "levelled off", "still falling"
ROUNDS = 24

# The penalty on an angle r is _PENALTY _KNEE log(_KNEE + r), rounded within _BLUR of zero. It
# spares the large angles, which will stay anyway.
_PENALTY, _KNEE, _BLUR = 0.04, 0.1, 0.02
_SPARE_BY_SIZE, _SPARE_BY_LOSS = 20, 5
# For each site, in the model's unit: a long descent that gains less than this is the last.
_LEVEL = 1e-5
_LBFGS_OPTIONS = {"maxcor": 20, "ftol": 1e-11, "gtol": 1e-6, "maxfun": 10**9}


@dataclass(frozen=True)
class Pruning:
    """One long descent, then rounds of cuts if need be, and up to `polishes` long descents more.

    A long descent takes up to `iterations` of L-BFGS, and a round a tenth of that.
    """

    draft: Draft
    max_gates: int
    iterations: int
    polishes: int

    def steps(self, picks: Picks) -> int:
        """More than it will take from these gates."""
        return 2 + self.polishes + ROUNDS * (self._excess(picks) > 0)

    def descend(self, objective: Objective, state: State) -> str:
        while "ended" not in state:
            angles, picks = state["parameters"], self.draft.kept(state["parameters"])
            if objective.steps and self._excess(picks) > 0:
                angles = self._round(objective, angles, ROUNDS + 1 - objective.steps)
                energy = objective.estimate(angles).energy
                state = {"parameters": angles} | self._stuck(angles)
            else:
                state, energy = self._long_descent(objective, state)
            objective.finish_step(state, energy)
        return state["ended"]

    def _long_descent(self, objective: Objective, state: State) -> tuple[State, float]:
        angles, done = state["parameters"], state.get("descents", 0) + 1
        before = objective.estimate(angles).energy
        angles, has_converged = _minimise(objective, self.draft, angles, self.iterations)
        energy, state = objective.estimate(angles).energy, {"parameters": angles}
        if self._excess(self.draft.kept(angles)) > 0:
            return state, energy
        if has_converged or before - energy < _LEVEL * objective.ansatz.model.lattice.n_sites:
            return state | {"ended": CONVERGED if has_converged else LEVELLED}, energy
        return state | ({"ended": FALLING} if done > self.polishes else {"descents": done}), energy

    def _round(self, objective: Objective, angles: np.ndarray, left: int) -> np.ndarray:
        """Cut one `left`-th of the excess. The last round cuts it all."""
        draft, picks = self.draft, self.draft.kept(angles)
        exposed = frozenset[Pick]().union(*draft.cuts(picks))
        angles, _ = _minimise(objective, draft, angles, self.iterations // 10 + 1, exposed)
        angles = self._cut(objective, angles, math.ceil(self._excess(picks) / max(left - 2, 1)))
        while left <= 1 and (excess := self._excess(draft.kept(angles))) > 0:
            if self._stuck(angles):
                break
            angles = self._cut(objective, angles, excess)
        return angles

    def _cut(self, objective: Objective, angles: np.ndarray, wanted: int) -> np.ndarray:
        """Without the cheapest gates that together save `wanted`, or as many as are exposed."""
        draft, picks = self.draft, self.draft.kept(angles)
        energy, cost = objective.estimate(angles).energy, draft.estimate(picks)

        def size(cut: Picks) -> float:
            return sum(abs(angles[draft.slots[p][0]]) / (1 if p.is_hop else 2) for p in sorted(cut))

        def without(cut: Picks) -> np.ndarray:
            result = angles.copy()
            result[[slot for pick in cut for slot in draft.slots[pick]]] = 0
            return result

        # Each test is dearer than the one before, and is made on fewer cuts.
        smallest = sorted(draft.cuts(picks), key=size)[: _SPARE_BY_SIZE + wanted]
        losses = {cut: objective.estimate(without(cut)).energy - energy for cut in smallest}
        mildest = sorted(losses, key=losses.__getitem__)[: _SPARE_BY_LOSS + wanted // 2]
        savings = {cut: max(cost - draft.estimate(picks - cut), 1) for cut in mildest}
        chosen = frozenset[Pick]()
        for cut in sorted(savings, key=lambda cut: losses[cut] / savings[cut]):
            chosen, wanted = chosen | cut, wanted - savings[cut]
            if wanted <= 0:
                break
        return without(chosen)

    def _excess(self, picks: Picks) -> int:
        return self.draft.finished(picks)[0] - self.max_gates

    def _stuck(self, angles: np.ndarray) -> State:
        picks = self.draft.kept(angles)
        is_stuck = self._excess(picks) > 0 and next(self.draft.cuts(picks), None) is None
        return {"ended": "over budget"} if is_stuck else {}


def _minimise(
    objective: Objective,
    draft: Draft,
    angles: np.ndarray,
    iterations: int,
    penalised: Collection[Pick] = (),
) -> tuple[np.ndarray, bool]:
    """The angles after L-BFGS on the gates that are kept, and whether it converged.

    A hop's variable is z = θ e^{iχ}, since its phase alone has no slope while θ is small.
    """
    picks = sorted(draft.kept(angles))
    hops, densities = ([p for p in picks if p.is_hop == wanted] for wanted in (True, False))
    theta, chi = np.array([draft.slots[pick] for pick in hops], dtype=int).reshape(-1, 2).T
    phi = np.array([draft.slots[pick][0] for pick in densities], dtype=int)
    weights = _PENALTY * np.array([pick in penalised for pick in (*hops, *densities)])

    def unpacked(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        z, result = x[: 2 * len(hops)].view(complex), np.zeros(len(angles))
        result[theta], result[chi], result[phi] = abs(z), np.angle(z), x[2 * len(hops) :]
        return z, result

    def value_and_slope(x: np.ndarray) -> tuple[float, np.ndarray]:
        z, at = unpacked(x)
        energy, gradient = objective.energy_and_gradient(at)
        sizes = np.concatenate([at[theta], at[phi] / 2])
        blurred = np.hypot(sizes, _BLUR)
        pull = weights * _KNEE / (_KNEE + blurred) * sizes / blurred
        radius = np.maximum(at[theta], 1e-150)
        by_z = (gradient[theta] + pull[: len(hops)] + 1j * gradient[chi] / radius) * z / radius
        slope = np.concatenate([by_z.view(float), gradient[phi] + pull[len(hops) :] / 2])
        return energy + _KNEE * weights @ np.log(_KNEE + blurred), slope

    if not picks:
        return angles, True
    start = np.concatenate([(angles[theta] * np.exp(1j * angles[chi])).view(float), angles[phi]])
    options = {**_LBFGS_OPTIONS, "maxiter": iterations}
    result = scipy.optimize.minimize(
        value_and_slope, start, jac=True, method="L-BFGS-B", options=options
    )
    return unpacked(result.x)[1], bool(result.success)
