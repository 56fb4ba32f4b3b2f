"""Writing files so that none is ever half written."""

import json
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from fermi_hubbard_cirq.support.errors import InputError

PathLike = str | os.PathLike[str]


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
