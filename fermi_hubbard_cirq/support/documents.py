"""Checking what a file holds: its format and version, its keys, and that it is whole."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError, choose

HEADER = ("format", "format_version")


def check_format(document: Mapping[Any, Any], kind: str, newest: int, path: object) -> None:
    """Check `format` and `format_version`, which a typed file may leave out."""
    header = {str(key).strip().casefold(): value for key, value in document.items()}
    if str(header.get("format", kind)).strip().casefold() != kind:
        raise InputError(f"{path} is not a {kind} file: its format is {header['format']!r}.")
    version = header.get("format_version", newest)
    # Other programs rewrite 1 as 1.0 or "1".
    if not (whole := re.fullmatch(r"\s*([1-9]\d{,9})(\.0*)?\s*", str(version))):
        found = "no format_version" if version is None else f"the format_version {version!r}"
        raise InputError(f"{path} has {found}. It must be a whole number, such as {newest}.")
    if int(whole[1]) > newest:
        raise InputError(
            f"{path} has format_version {version}, newer than the {newest} that this release "
            "reads. Upgrade fermi-hubbard-cirq."
        )


def standard_keys(
    table: object, known: Iterable[str], where: str, advice: Mapping[str, str] = {}
) -> dict[str, Any]:
    """`table` with each key in its standard spelling. `advice` answers keys that people try."""
    if not isinstance(table, Mapping):
        raise InputError(f"Expected keys with values in {where}, not {repr(table)[:60]}.")
    entries = {}
    for typed, value in table.items():
        if answer := advice.get(str(typed).strip().casefold()):
            raise InputError(f"Unknown key {typed!r} in {where}. {answer}")
        key = choose(typed, known, "key", where=where)
        if key in entries:
            raise InputError(f"The key {key!r} is given twice in {where}. Keep one.")
        entries[key] = value
    return entries


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the name of a file that people type in front of any complaint about it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None


@contextmanager
def reporting_damage(path: object, remedy: str) -> Iterator[None]:
    """Take any failure to make sense of a file that we wrote as damage to it."""
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(f"{path} is damaged: {cause}. {remedy}") from None
