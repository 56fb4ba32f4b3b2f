"""A figure as a PNG, SVG or PDF file, or as a part of a page. Matplotlib loads only to draw."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.display.document import FORMAT_VERSION
from fermi_hubbard_cirq.display.figures import Figure
from fermi_hubbard_cirq.display.own_files import PLOT
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike, write_files
from fermi_hubbard_cirq.support.outputs import check_output

_FORMATS = ("png", "svg", "pdf")


def check_plot_file(path: PathLike, *, inputs: Iterable[object] = (), force: bool = False) -> Path:
    """Refuse a picture that cannot be written, before the work that it would show."""
    if _format(path) not in _FORMATS:
        raise InputError(f"Cannot draw {path}: end its name with .png, .svg or .pdf.")
    return check_output(path, PLOT, inputs=inputs, force=force)


def save_figure(figure: Figure, path: PathLike, *, force: bool = False) -> None:
    """Write the figure in the format that the file's name ends with."""
    target = check_plot_file(path, force=force)
    creator = f"fermi-hubbard-cirq, format_version {FORMAT_VERSION}"
    write_files([(target, _image(figure, _format(path), {"Creator": creator}, {}))])


def inline_svg(figure: Figure) -> str:
    """Text stays text, and the same figure always gives the same characters."""
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    image = _image(figure, "svg", metadata, {"svg.fonttype": "none", "svg.hashsalt": ""})
    return re.sub(r"(?s)^.*?(?=<svg)", "", image.decode())


def _image(figure: Figure, format: str, metadata: dict[str, Any], settings: Any) -> bytes:
    from matplotlib import rc_context

    from fermi_hubbard_cirq.display.canvas import draw

    image = io.BytesIO()
    with rc_context(settings):
        draw(figure).savefig(image, format=format, metadata=metadata)
    return image.getvalue()


def _format(path: PathLike) -> str:
    return Path(path).suffix[1:].lower()
