"""A phased circuit with every gate that it could have, of which a search keeps some."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

import numpy as np

from fermi_hubbard_cirq.ansatz.ansatz import Ansatz, schedule, tailored, template_of
from fermi_hubbard_cirq.ansatz.tailoring import Pick, picks_of
from fermi_hubbard_cirq.circuit.regrouping import regrouped
from fermi_hubbard_cirq.circuit.start import known_occupations
from fermi_hubbard_cirq.compiler.measurement import hop_groups
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.hardware.gatesets.base import GateSet

Picks = frozenset[Pick]


class Draft:
    """The gates that `ansatz` could have. In a vector of its angles, a zero drops the gate.

    Swaps do not change a fermionic state, so one simulator of the whole draft serves every subset.

    Attributes:
        whole: The ansatz with all of them.
        terms: Those that are terms of the Hamiltonian.
        slots: Each one's θ and χ, or its φ.
    """

    def __init__(self, ansatz: Ansatz, gateset: GateSet, count: Callable[[Ansatz], int]) -> None:
        self._ansatz, self._gateset, self._count = ansatz, gateset, count
        self._template = template_of(ansatz)
        self._price = cache(self._price_of)
        self._counted: dict[Picks, tuple[int, Ansatz]] = {}
        self.terms = frozenset(picks_of(schedule(ansatz), ansatz.layers))
        picks = self._with_effect(self.terms.union(self._extras()))
        self.whole = tailored(ansatz, picks, None)
        slot = {name: k for k, name in enumerate(self.whole.parameter_names())}
        self.slots = {
            pick: [slot[f"layer-{pick.layer}-{name}"] for name in pick.angles]
            for pick in sorted(picks)
        }

    def kept(self, angles: np.ndarray) -> Picks:
        return frozenset(pick for pick, slots in self.slots.items() if angles[slots[0]])

    def finished(self, picks: Picks) -> tuple[int, Ansatz]:
        """The compiler's count with these gates, and their ansatz with its cheapest settings."""
        if picks not in self._counted:
            groups = hop_groups(self._ansatz.model)
            plain = tailored(self._ansatz, picks, groups)
            balanced = regrouped(groups, schedule(plain).order_after(plain.layers))
            choices = (plain, tailored(self._ansatz, picks, balanced))
            self._counted[picks] = min(((self._count(a), a) for a in choices), key=lambda c: c[0])
        return self._counted[picks]

    def estimate(self, picks: Picks) -> int:
        """The gates of the layers alone, with no routing: quick, and good for differences."""
        hops, densities = (
            {self._template.place(p) for p in picks if p.is_hop == sort} for sort in (True, False)
        )
        return sum(
            self._price(not hops.isdisjoint(places), not densities.isdisjoint(places), swap)
            for places, swap, _ in self._template.trimmed(picks).blocks
        )

    def cuts(self, picks: Picks) -> Iterator[Picks]:
        """The sets of gates whose loss would save something at once."""
        at: dict[int, list[Pick]] = {}
        for pick in picks:
            at.setdefault(self._template.place(pick), []).append(pick)
        for places, _, is_loose in self._template.trimmed(picks).blocks:
            own = frozenset(pick for place in places for pick in at.get(place, ()))
            densities = frozenset(pick for pick in own if not pick.is_hop)
            if is_loose and own:
                yield own
            if densities and not (is_loose and densities == own) and not self._density_is_free:
                yield densities

    def _extras(self) -> Iterator[Pick]:
        """The gates that cost nothing, where two modes meet anyway."""
        n, terms = self._ansatz.model.lattice.n_sites, self.terms
        spots = {place: spot for spot, place in self._template.places.items()}
        with_densities = self._density_is_free and self._ansatz.onsite_steps is None
        for block in self._template.trimmed(terms).blocks:
            # One gate of each sort is as good as several in a row.
            own = [spots[place] for place in block.places if place in spots]
            for is_hop in (True, False) if with_densities else (True,):
                picks = [Pick(*spot, is_hop) for spot in own]
                if picks and terms.isdisjoint(picks):
                    first = picks[0]
                    if not is_hop or (first.a < n) == (first.b < n):
                        yield first

    def _with_effect(self, picks: Collection[Pick]) -> Picks:
        """Without the gates on modes whose occupations are still known, if they change nothing."""
        known = known_occupations(self._ansatz.starting_state)
        kept = set()
        for pick in sorted(picks, key=lambda pick: (self._template.place(pick), pick)):
            a, b = known.get(pick.a), known.get(pick.b)
            if pick.is_hop and (a is None or a != b):
                kept.add(pick)
                known.pop(pick.a, None)
                known.pop(pick.b, None)
            # Beside a full mode a density gate is a phase, which the hops supply for nothing.
            elif not pick.is_hop and a is None and b is None:
                kept.add(pick)
        return frozenset(kept)

    @property
    def _density_is_free(self) -> bool:
        return self._price(True, True, True) == self._price(False, False, True)

    def _price_of(self, hop: bool, density: bool, swap: bool) -> int:
        rotation = Rotation(0 if hop else None, 1 if density else None)
        return self._gateset.cost(Gate(0, 1, (rotation,) * (hop or density), swap, swap))
