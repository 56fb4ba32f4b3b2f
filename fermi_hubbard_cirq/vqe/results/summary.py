"""A run as text."""

from fermi_hubbard_cirq.analysis.summary import measured, mitigation_text
from fermi_hubbard_cirq.vqe.results.record import FINISHED, Run


def run_text(run: Run) -> str:
    options, hardware = run.options, run.hardware
    sampled = options.get("shots") is not None and run.status == FINISHED
    how = f"{options.get('optimizer')} on {run.backend}, seed {run.seed}"
    rows: list[tuple[str, str | None]] = [
        ("Status", None if run.status == FINISHED else f"{run.status}; this is the best so far"),
        ("Energy", measured(run.energy, run.standard_error) if sampled else _energy(run.energy)),
        ("Noiseless energy", _energy(run.noiseless_energy) if sampled else None),
        ("Energy on qsim", _energy(run.qsim_energy)),
        ("Exact energy", _energy(run.exact_energy) or "out of reach"),
        ("Fidelity", _fidelity(run, sampled)),
        ("Optimiser", how),
        ("Descents", f"{len(run.trials):,}" if len(run.trials) > 1 else None),
        ("Evaluations", _evaluations(run)),
    ]
    if noise := options.get("noise"):
        level = f"that of {hardware.get('device')}" if noise == "device" else f"p = {noise}"
        circuit = f"{hardware.get('architecture')}, {hardware.get('gateset')} gates"
        rows.append(("Noise", f"{level} ({circuit})"))
    if "postselect" in options.get("mitigate", ()):
        share = run.discarded / max(run.circuit_evaluations, 1)
        rows.append(("Discarded", f"{run.discarded:,} shots ({share:.1%})"))
    if run.superposition:
        rows.append(("Start", f"the best superposition of {len(run.superposition)} determinants"))
    lines = [str(run.ansatz), *(f"{name:<18}{text}" for name, text in rows if text)]
    if run.mitigation:
        lines += ["", mitigation_text(run.mitigation, run.noiseless_energy)]
    return "\n".join(lines)


def _energy(value: float | None) -> str | None:
    return None if value is None else f"{value:.7g}"


def _fidelity(run: Run, sampled: bool) -> str | None:
    if run.fidelity is None:
        return None
    of = ", of the noiseless state at the final angles" if sampled else ""
    return f"{run.fidelity:.6f} (infidelity {1 - run.fidelity:.3g}){of}"


def _evaluations(run: Run) -> str:
    if not run.circuit_evaluations:
        return f"{run.evaluations:,} exact energies"
    return f"{run.evaluations:,} energy estimates, {run.circuit_evaluations:,} circuit evaluations"
