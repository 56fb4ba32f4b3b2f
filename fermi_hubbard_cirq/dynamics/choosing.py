"""Choosing the network, the hardware and the number of layers, with or without a gate budget."""

import math
from dataclasses import replace
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from fermi_hubbard_cirq.circuit.schedule import ONE_LINE
from fermi_hubbard_cirq.compiler.placement.misfit import misfit
from fermi_hubbard_cirq.compiler.placement.search import fits
from fermi_hubbard_cirq.compiler.target import Target, routings
from fermi_hubbard_cirq.dynamics.circuits.design import Design
from fermi_hubbard_cirq.dynamics.circuits.quench import Quench
from fermi_hubbard_cirq.dynamics.circuits.routes import MAX_MEETINGS, Pattern, patterns
from fermi_hubbard_cirq.dynamics.fit.distance import pair_states
from fermi_hubbard_cirq.dynamics.fit.fitting import MOST_PAIR_STATES
from fermi_hubbard_cirq.dynamics.options import FITTED, MAX_STEPS, TROTTER, Options
from fermi_hubbard_cirq.hardware.gates import Gate, Rotation
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.model.graph import graph_of
from fermi_hubbard_cirq.model.hubbard import energy_scale
from fermi_hubbard_cirq.resources.counting import Cost, total_cost
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError

_STEPS_IN_UNIT_TIME = 4
_LONGEST_TIME = 1e12  # in the model's unit. Past it, rounding takes the angles' phases
_TYPICAL_LAYERS = 4
# Past this many layers in unit time, or interactions in all, a fit is slow and gains little.
_MOST_LAYERS_TO_FIT, _MOST_INTERACTIONS_TO_FIT = 16, 800
_MOST_STEPS_IN_A_BUDGET = 500


class Choice(NamedTuple):
    """The gates, the hardware with its architecture and gate set fixed, and the kind of angles."""

    design: Design
    target: Target
    angles: str
    notes: tuple[str, ...] = ()


def cost_of(design: Design, target: Target) -> Cost:
    return total_cost(next(routings(design.circuit, target)), GATESETS[target.gatesets[0]])


def choose_design(quench: Quench, options: Options, target: Target) -> Choice:
    order, budget = options.trotter_order, options.max_gates
    if options.time > (longest := _LONGEST_TIME / energy_scale(quench.model)):
        raise TooLargeError(
            f"The time {options.time:g} is past the limit of {longest:g}, where rounding decides "
            "the result. Take a shorter time."
        )
    if budget is not None and options.steps is None:
        return _within(quench, options, *_cheapest(quench, options, target, _TYPICAL_LAYERS))
    steps = options.steps or default_steps(quench, options.time)
    pattern, target = _cheapest(quench, options, target, min(order * steps, _TYPICAL_LAYERS))
    angles = options.angles or (TROTTER if budget is None else FITTED)
    design = Design(
        quench, pattern, order * steps, extra_hops=angles == FITTED and _free_hops(target)
    )
    if budget is not None and (gates := cost_of(design, target).two_qubit_gates) > budget:
        raise InputError(
            f"--steps {steps} takes {gates:,} two-qubit gates, more than --max-gates {budget}. "
            "Leave out one of the two."
        )
    if angles == FITTED:
        check_fit(design, options.time)
    return Choice(design, target, angles)


def default_steps(quench: Quench, time: float) -> int:
    steps = _STEPS_IN_UNIT_TIME * time * energy_scale(quench.model)
    if steps > MAX_STEPS:
        raise TooLargeError(
            f"The time {time:g} calls for {steps:.3g} steps, past the limit of {MAX_STEPS:,}. "
            "Take a shorter time."
        )
    return max(math.ceil(steps - 1e-9), 1)


def check_fit(design: Design, time: float) -> None:
    if (size := pair_states(design, time)) > MOST_PAIR_STATES:
        raise TooLargeError(
            f"Fitting these angles takes {size:,} states of two fermions, past the limit of "
            f"{MOST_PAIR_STATES:,}. Use --angles trotter, a shorter time or fewer steps."
        )


def _free_hops(target: Target) -> bool:
    """Whether a hop adds nothing to the cost of an FSWAP."""
    cost = GATESETS[target.gatesets[0]].cost
    return cost(Gate(0, 1, (Rotation(theta=0),), True, True)) == cost(Gate(0, 1, (), True, True))


def _cheapest(
    quench: Quench, options: Options, target: Target, layers: int
) -> tuple[Pattern, Target]:
    """Of the networks, architectures and gate sets that are left open, those of fewest gates."""
    found = patterns(graph_of(quench.model), options.network, options.trotter_order)
    if quench.start.gates():
        on_one_line = quench.start.schedule.wiring == ONE_LINE
        found = [pattern for pattern in found if bool(pattern.wiring) == on_one_line]
    if not found:
        raise InputError(
            f"The start's run has both spins on one line, which the {options.network} network "
            "cannot follow here. Leave out --network."
        )
    ranked = []
    for number, pattern in enumerate(found):
        circuit = Design(quench, pattern, layers).circuit
        each = islice(routings(circuit, target), None if target.device else 1)
        for place, routing in enumerate(each):
            for name in target.gatesets:
                gates = total_cost(routing, GATESETS[name]).two_qubit_gates
                # Of architectures that tie, the later in the table claims fewer couplers.
                ranked.append(((gates, number, -place), pattern, routing, name))
    for _, pattern, routing, name in sorted(ranked, key=lambda entry: entry[0]):
        if target.device is None or fits(routing, target.device, [name]):
            return pattern, replace(target, architecture=routing.architecture, gateset=name)
    assert target.device is not None
    raise misfit(circuit, target, target.device)


def _within(quench: Quench, options: Options, pattern: Pattern, target: Target) -> Choice:
    """The most layers that fit. Cutting gates from one more does worse, even if it is few."""
    budget, order, time = options.max_gates or 0, options.trotter_order, options.time

    whole = partial(Design, quench, pattern)
    layers = _most_layers(quench, pattern, target, budget)
    worth = _MOST_LAYERS_TO_FIT * max(time * energy_scale(quench.model), 1)
    worth = max(int(min(worth, _MOST_INTERACTIONS_TO_FIT / max(len(quench.strengths), 1))), order)
    angles, notes = options.angles, tuple[str, ...]()
    if angles is None and (layers > worth or pair_states(whole(1), time) > MOST_PAIR_STATES):
        angles, notes = (
            TROTTER,
            ("At this size a fit is not worth its time: the angles are Trotter's.",),
        )
    least = order if angles == TROTTER else 1
    if layers < least:
        gates = cost_of(whole(least), target).two_qubit_gates
        raise InputError(
            f"The shortest circuit has {gates:,} two-qubit gates on this hardware, more than "
            f"--max-gates {budget}. Allow more."
        )
    if angles == TROTTER:
        return Choice(whole(layers - layers % order), target, TROTTER, notes)
    layers = min(layers, worth)
    design = Design(quench, pattern, layers, extra_hops=_free_hops(target))
    if cost_of(design, target).two_qubit_gates > budget:  # a hop kept two swaps from cancelling
        design = whole(layers)
    check_fit(design, time)
    return Choice(design, target, FITTED)


def _most_layers(quench: Quench, pattern: Pattern, target: Target, budget: int) -> int:
    @cache
    def gates(layers: int) -> int:
        return cost_of(Design(quench, pattern, layers), target).two_qubit_gates

    most = 2 * min(_MOST_STEPS_IN_A_BUDGET, MAX_MEETINGS // max(len(pattern.visits(2)), 1))
    if (growth := (gates(4) - gates(2)) / 2) <= 0:  # nothing moves, or one step is exact
        return 2 if gates(2) <= budget else 0
    layers = int(min(max(2 + (budget - gates(2)) / growth, 0), most))
    while layers and gates(layers) > budget:
        layers -= 1
    while layers < most and gates(layers + 1) <= budget:
        layers += 1
    return layers
