"""Making and saving figures, with no display and no global state."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fermi_hubbard_cirq.display.own_files import PLOT
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike, write_files
from fermi_hubbard_cirq.support.outputs import check_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_FORMATS = ("png", "svg", "pdf")


def check_plot_file(path: PathLike, *, inputs: Iterable[object] = (), force: bool = False) -> Path:
    """Refuse a picture that cannot be written, before the work that it would show."""
    if _format(path) not in _FORMATS:
        raise InputError(f"Cannot draw {path}: end its name with .png, .svg or .pdf.")
    return check_output(path, PLOT, inputs=inputs, force=force)


def new_figure(width: float = 6.4, height: float = 4.2) -> "Figure":
    """An empty figure of this size in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=150, layout="constrained")


def save_figure(figure: "Figure", path: PathLike, *, force: bool = False) -> None:
    """Write the figure in the format that the file's name ends with."""
    target, picture = check_plot_file(path, force=force), io.BytesIO()
    creator = f"fermi-hubbard-cirq, format_version {FORMAT_VERSION}"
    figure.savefig(picture, format=_format(path), metadata={"Creator": creator})
    write_files([(target, picture.getvalue())])


def _format(path: PathLike) -> str:
    return Path(path).suffix[1:].lower()
