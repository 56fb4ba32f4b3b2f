"""Reading files as people save them."""

import codecs
import json
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.support.files import PathLike

MAX_FILE_BYTES = 2**30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: PathLike) -> str:
    """Read UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, with any line endings."""
    try:
        with Path(path).expanduser().open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_FILE_BYTES:
        raise TooLargeError(f"{path} is larger than the limit of 1 GiB.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path} is not {encoding.upper()} text (at byte {error.start}). Save it as UTF-8."
        ) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str, path: PathLike) -> Any:
    """Parse the JSON that was read from `path`."""
    if not text.strip():
        raise InputError(f"{path} is empty.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
    except (ValueError, RecursionError):
        cause = "a number is too long or the nesting too deep"
    raise InputError(f"{path} is damaged or is not JSON: {cause}.")


def read_document(path: PathLike, kind: str, newest: int) -> dict[str, Any]:
    """Read one of this package's JSON files, checking its `format` and `format_version`."""
    document = parse_json(read_text(path), path)
    found = document.get("format") if isinstance(document, dict) else None
    if found != kind:
        other = f' Its format is "{found}".' if isinstance(found, str) else ""
        raise InputError(f'{path} is not a {kind} file: it lacks "format": "{kind}".{other}')
    version = document.get("format_version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} is damaged: its format_version is {version!r}.")
    refuse_newer(version, newest, path)
    return document


def refuse_newer(version: float, newest: int, path: PathLike) -> None:
    if version > newest:
        raise InputError(
            f"{path} has format_version {version}, newer than the {newest} that this release "
            "reads. Upgrade fermi-hubbard-cirq."
        )
