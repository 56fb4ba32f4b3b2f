"""From the counts of an evolution's circuits to its time series."""

from dataclasses import replace

import numpy as np

from fermi_hubbard_cirq.analysis.counts.sources import CountsLike
from fermi_hubbard_cirq.analysis.energy import available_steps
from fermi_hubbard_cirq.analysis.job import read_job
from fermi_hubbard_cirq.compiler.experiments import READOUT_CIRCUITS, StepsLike, read_steps
from fermi_hubbard_cirq.dynamics.results.folder import names_of, time_prefixes
from fermi_hubbard_cirq.dynamics.results.record import (
    FORMAT,
    FORMAT_VERSION,
    Evolution,
    restore_evolution,
)
from fermi_hubbard_cirq.dynamics.series import stacked
from fermi_hubbard_cirq.dynamics.shots.measuring import Meter
from fermi_hubbard_cirq.export.manifest import EVOLUTION
from fermi_hubbard_cirq.support.documents import check_format, reporting_damage
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike

# The options of a simulation's own shots, which say nothing of those that were measured.
_SAMPLING = ("shots", "noise", "seed", "sampler")


def analyse_evolution(
    folder: PathLike,
    counts: CountsLike,
    *,
    bit_order: str | None = None,
    mitigate: StepsLike | None = None,
) -> Evolution:
    """The folder's evolution, with the measured values and their errors as its `circuit`.

    The arguments are those of `analyse_counts`. Each circuit's name is in the manifest.
    """
    job = read_job(folder, counts)
    if job.manifest is None or EVOLUTION not in job.manifest.document:
        raise InputError(
            "Give the folder that an evolution's circuits were written to. For any other, use "
            "analyse_counts."
        )
    document, path = job.manifest.document, job.manifest.path
    with reporting_damage(path, "Compile it again."):
        check_format(document[EVOLUTION], FORMAT, FORMAT_VERSION, "its evolution")
        planned = restore_evolution({**document[EVOLUTION], "gates": document["circuit"]})
        compiled = read_steps(document["mitigation"] and document["mitigation"]["steps"])
    steps, notes = available_steps(job, mitigate, compiled)
    names, prefixes = names_of(planned, steps), time_prefixes(len(planned.times))
    found = job.read(counts, bit_order, names, prefixes)
    notes += found.notes
    meter, results = Meter(planned.ansatz, job.settings[0], steps), []
    for prefix, parameters, time in zip(prefixes, planned.parameters, planned.times, strict=True):
        own = (name for name in names if name.startswith(prefix) or name in READOUT_CIRCUITS)
        shots = {name.removeprefix(prefix): found.shots[name] for name in own}
        results.append(meter.measure(shots, parameters, time))
    rows, errors, shares, more = zip(*results, strict=True)
    return replace(
        planned,
        circuit=stacked(rows),
        errors=stacked(errors),
        noiseless=planned.noiseless if planned.errors else planned.circuit,
        valid_share=np.array(shares),
        mitigation=steps,
        options={**planned.options, **dict.fromkeys(_SAMPLING), "mitigate": list(steps)},
        notes=tuple(dict.fromkeys([*notes, *(note for each in more for note in each)])),
    )
