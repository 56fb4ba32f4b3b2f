"""What a result can do once it has a document, and the formats of a report."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.display.document import FORMAT_VERSION, Document, Lines
from fermi_hubbard_cirq.display.markup import as_csv, as_latex, as_markdown
from fermi_hubbard_cirq.display.own_files import REPORT
from fermi_hubbard_cirq.display.page import as_fragment, as_page
from fermi_hubbard_cirq.display.text import as_text
from fermi_hubbard_cirq.support.errors import InputError, choose
from fermi_hubbard_cirq.support.files import PathLike, to_json, write_files
from fermi_hubbard_cirq.support.outputs import check_output


class Printable(ABC):
    """A result that prints as text, and shows as tables in Jupyter."""

    @abstractmethod
    def __document__(self) -> Document:
        """What every format but JSON holds."""

    def __str__(self) -> str:
        return as_text(self.__document__())

    def _repr_html_(self) -> str:
        return as_fragment(self.__document__())


def with_notes(document: Document, notes: Sequence[str]) -> Document:
    """For Python, where nothing else shows them. A command prints its notes to standard error."""
    lines = [Lines([f"Note: {note}" for note in notes])] if notes else []
    return document._replace(blocks=[*document.blocks, *lines])


class Presentable(Printable):
    """A result that also renders in any of `FORMATS`."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What the JSON format holds."""

    def render(self, format: str = "text") -> str:
        """The report as `text`, `json`, `csv`, `markdown`, `latex` or `html`."""
        return FORMATS[read_format(format)].render(self)

    def write(self, path: PathLike, format: str | None = None, *, force: bool = False) -> Path:
        """Write the report to a file, by default in the format that its name ends with.

        It replaces only an earlier report or an empty file, unless `force` is set.
        """
        format, target = read_format(format, path), check_output(path, REPORT, force=force)
        write_files([(target, self.render(format) + FORMATS[format].file_footer)])
        return target


class Format(NamedTuple):
    """How its files' names end, how it is made, and the version of one that has no other."""

    suffixes: tuple[str, ...]
    render: Callable[[Presentable], str]
    file_footer: str = ""


def _from_document(render: Callable[[Document], str]) -> Callable[[Presentable], str]:
    return lambda report: render(report.__document__())


FORMATS = {
    "text": Format(
        (".txt",), lambda report: f"{report}\n", f"\nformat_version: {FORMAT_VERSION}\n"
    ),
    "json": Format((".json",), lambda report: to_json(report.to_dict())),
    "csv": Format((".csv",), _from_document(lambda document: as_csv(document.records))),
    "markdown": Format((".md", ".markdown"), _from_document(as_markdown)),
    "latex": Format((".tex",), _from_document(as_latex)),
    "html": Format((".html", ".htm"), _from_document(as_page)),
}
_BY_SUFFIX = {suffix: name for name, format in FORMATS.items() for suffix in format.suffixes}


def read_format(format: str | None, path: PathLike | None = None) -> str:
    """The format by its name or its suffix; with neither, that of the file, or else text."""
    if format is not None:
        return _BY_SUFFIX.get(f".{format}".lower()) or choose(format, FORMATS, "format")
    if path is None:
        return "text"
    if (suffix := Path(path).suffix.lower()) not in _BY_SUFFIX:
        known = ", ".join(format.suffixes[0] for format in FORMATS.values())
        raise InputError(
            f"Cannot tell the format of {path}. End its name with one of {known}, or name a format."
        )
    return _BY_SUFFIX[suffix]
