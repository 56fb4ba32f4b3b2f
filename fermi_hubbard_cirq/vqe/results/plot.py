"""The convergence of a run as a picture."""

import itertools

from fermi_hubbard_cirq.display.plots import check_plot_file, new_figure, save_figure
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.vqe.results.record import Run


def plot_run(run: Run, path: PathLike, *, force: bool = False) -> None:
    """Energy, and infidelity if it is known, against circuit evaluations or exact energies."""
    check_plot_file(path, force=force)
    compared = run.exact_energy is not None
    figure = new_figure(6.4, 6.0 if compared else 4.0)
    panels = figure.subplots(1 + compared, sharex=True, squeeze=False)[:, 0]
    cost = "circuit_evaluations" if run.circuit_evaluations else "evaluations"
    for index, group in itertools.groupby(run.history, lambda point: point.trial):
        points = list(group)
        spent = [getattr(point, cost) for point in points]
        label = None if index else "as the optimiser saw it"
        panels[0].plot(spent, [point.energy for point in points], "C0", lw=1, label=label)
        if compared:
            infidelities = [max(1 - (point.fidelity or 0), 1e-15) for point in points]
            panels[1].plot(spent, infidelities, "C0", lw=1)
    end = max(getattr(run, cost), 1)
    panels[0].errorbar(end, run.energy, run.standard_error, fmt="oC1", capsize=3, label="result")
    if run.exact_energy is not None:
        panels[0].axhline(run.exact_energy, color="black", ls="--", lw=1, label="exact")
        if run.fidelity is not None:
            panels[1].plot(end, max(1 - run.fidelity, 1e-15), "oC1")
        panels[1].set(yscale="log", ylabel="Infidelity of the noiseless state")
    panels[0].set_ylabel("Energy")
    panels[0].legend()
    panels[-1].set(
        xlabel="Circuit evaluations" if run.circuit_evaluations else "Exact energy evaluations",
        xscale="log" if len(run.trials) <= 1 else "linear",
    )
    for panel in panels:
        panel.grid(alpha=0.3)
    figure.suptitle(f"{run.ansatz}\n{run.options.get('optimizer')}", fontsize=10, wrap=True)
    save_figure(figure, path, force=force)
