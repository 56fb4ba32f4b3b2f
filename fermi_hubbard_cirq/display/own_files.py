"""Telling our reports and plots, from any release, from a user's files.

A marker counts only in its own place, since a thesis may quote our table or embed our figure.
"""

from fermi_hubbard_cirq.support.outputs import FileKind, json_object, starting_with

_is_typeset_report = starting_with(
    rb"[^\n]+\n.*\n\r?\nformat_version: \d+\s*\Z",
    rb"lattice,[^\n]*,format_version\r?\n",
    rb"<!-- format_version: \d+ -->\s+## ",
    rb"% format_version: \d+\s+\\begin\{table\}.*\\end\{table\}\s*\Z",
    rb'<!DOCTYPE html>.{,300}<meta name="format_version".*<footer>fermi-hubbard-cirq ',
)


def _is_report(contents: bytes) -> bool:
    keys = json_object(contents).keys()
    is_json = keys >= {"format_version", "formula"} or keys == {"format_version", "lattices"}
    return is_json or _is_typeset_report(contents)


REPORT = FileKind("report", _is_report)

_CREATOR = rb"fermi-hubbard-cirq, format_version \d+"
PLOT = FileKind(
    "plot",
    starting_with(
        rb"\x89PNG.{,200}tEXtCreator\0" + _CREATOR,
        rb"<\?xml[^>]*>\s*<!DOCTYPE svg.{,1000}<dc:title>" + _CREATOR,
        rb"%PDF.*/Creator \(" + _CREATOR + rb"\)[^>]*>>\s*endobj\s*xref",
    ),
)
