"""`fermi-hubbard observe`."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from fermi_hubbard_cirq.cli import options
from fermi_hubbard_cirq.cli.output import print_json, print_notes
from fermi_hubbard_cirq.cli.problem import Problem, System
from fermi_hubbard_cirq.cli.saved_run import holds_evolution
from fermi_hubbard_cirq.display.plots import check_plot_file
from fermi_hubbard_cirq.support.errors import InputError

if TYPE_CHECKING:
    from fermi_hubbard_cirq.model.hubbard import HubbardModel
    from fermi_hubbard_cirq.vqe.results.record import Run

_USAGE = "Give a LATTICE such as 3x4, --model FILE, a run's file, or a compiled folder and counts."


class _Sight(NamedTuple):
    """What `observe` is to look at."""

    model: "HubbardModel"
    source: "HubbardModel | Run | str"
    counts: str | None = None
    filling: str | None = None


@dataclass(frozen=True)
class Subject(System):
    """A `System` whose words may instead name a run, or a compiled folder and its counts."""

    lattice: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="LATTICE | RUN.json | DIR COUNTS",
            help="A lattice, for its exact ground state; a run that vqe saved; or the folder "
            "that compile wrote, and the counts measured from it.",
            show_default=False,
        ),
    ] = None

    def resolve(self) -> _Sight:
        words = self.lattice or []
        if len(words) > 3 or not (words or self.model_file):
            raise InputError(_USAGE)
        # A folder may be named after its lattice, but then counts follow it.
        if not words or re.fullmatch(r"[\d\s.xX×-]+", " ".join(words)):
            model = self.model()
            return _Sight(model, model, filling=self.filling)
        if len(words) > 2:
            raise InputError(_USAGE)
        if len(words) == 1 and words[0].lower().endswith(".toml") and os.path.isfile(words[0]):
            raise InputError(f"Give a model file as --model {words[0]}.")
        if len(words) == 1 and os.path.isfile(words[0]) and holds_evolution(Path(words[0])):
            raise InputError(
                f"{words[0]} is an evolution's record. `evolve --resume {words[0]}` shows every "
                "time, and takes --plot, --maps and --csv."
            )
        from fermi_hubbard_cirq.analysis.job import read_job
        from fermi_hubbard_cirq.ansatz.ansatz import CircuitLike
        from fermi_hubbard_cirq.observables.sources import run_of

        if len(words) == 1:
            run = run_of(words[0])
            ansatz: CircuitLike = run.ansatz
            sight = _Sight(ansatz.model, run)
        else:
            ansatz = read_job(*words).ansatz
            sight = _Sight(ansatz.model, words[0], words[1])
        Problem(**vars(replace(self, lattice=None))).check_against(ansatz, words[0])
        return sight


def command(
    subject: Subject,
    site: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y", help="The site whose correlations are shown.  [default: the middle one]"
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw them, as .png, .svg or .pdf.")
    ] = None,
    bit_order: Annotated[
        str | None,
        typer.Option(metavar="ORDER", help="For counts: cirq or qiskit.  [default: cirq]"),
    ] = None,
    postselect: Annotated[
        bool,
        typer.Option("--postselect", help="For counts: drop shots with wrong particle numbers."),
    ] = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Show densities and correlations on the lattice.

    Density, magnetisation, double occupancy, and spin and charge correlations: of the exact ground
    state, of a run's state, or of measured counts, with error bars.
    """
    if plot is not None:
        check_plot_file(plot, inputs=[subject.model_file, *(subject.lattice or ())], force=force)
    coordinates = None if site is None else read_coordinates(site)
    model, source, counts, filling = subject.resolve()
    from fermi_hubbard_cirq.display.text import as_text
    from fermi_hubbard_cirq.observables.result import observables_document, reference_site
    from fermi_hubbard_cirq.observables.sources import observe

    reference = reference_site(coordinates, model.lattice)
    found = observe(source, counts, filling=filling, bit_order=bit_order, postselect=postselect)
    print_notes(found.notes)
    if plot is not None:
        found.plot(plot, reference, force=force)
    if as_json:
        print_json(found.to_dict())
    else:
        print(as_text(observables_document(found, reference)))


def read_coordinates(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"[\s(\[]*(-?\d{1,30})\s*[,;\s]\s*(-?\d{1,30})[\s)\]]*", text)
    if not match:
        raise InputError(f"Cannot read the site {text!r}. Write it as X,Y, such as 0,1.")
    return int(match[1]), int(match[2])
