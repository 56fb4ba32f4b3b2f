"""Reading files as people save them, and writing files so that none is ever half written."""

import codecs
import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError, TooLargeError

PathLike = str | os.PathLike[str]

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


def check_writable_file(path: PathLike) -> Path:
    """Refuse a file that cannot be written, before the work that would fill it."""
    target = _resolve(path)
    try:
        if target.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give a file name.")
        if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            raise InputError(f"Cannot write {path}: it is read-only or not a regular file.")
        if not target.parent.exists():
            raise InputError(f"Cannot write {path}: its folder does not exist. Create it first.")
        tempfile.TemporaryFile(dir=target.parent).close()
    except OSError as error:
        raise _unwritable(path, error) from None
    return target


def check_writable_folder(path: PathLike) -> Path:
    """Refuse a folder that cannot be made or written to, without making it."""
    target = _resolve(path)
    try:
        existing = next(folder for folder in (target, *target.parents) if folder.exists())
        if not existing.is_dir():
            raise InputError(f"Cannot write to the folder {path}: {existing} is not a folder.")
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise _unwritable(path, error) from None
    return target


def write_files(files: Iterable[tuple[Path, str | bytes]]) -> None:
    """Write each text beside its path, and move them into place only once all are on disk."""
    staged: list[tuple[Path, Path]] = []
    path = Path()
    try:
        for path, text in files:
            target = check_writable_file(path)
            temporary = target.with_name(f".{secrets.token_hex(6)}.tmp")
            staged.append((temporary, target))
            with temporary.open("xb") as file:
                file.write(text.encode() if isinstance(text, str) else text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
        for temporary, path in staged:
            os.replace(temporary, path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for temporary, _ in staged:
            temporary.unlink(missing_ok=True)


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON, with short lists and records each on one line."""

    def write(value: Any, indent: str) -> str:
        flat = json.dumps(value, allow_nan=False)
        if len(flat) <= 100 or not isinstance(value, dict | list | tuple):
            return flat
        inner = indent + "  "
        if isinstance(value, dict):
            items = [f"{json.dumps(key)}: {write(item, inner)}" for key, item in value.items()]
        else:
            items = [write(item, inner) for item in value]
        return f"{flat[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{flat[-1]}"

    return write(dict(document), "") + "\n"


def _resolve(path: PathLike) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror}. Choose another place.")
