"""Which files may be replaced: never an input, and unless forced only our own or an empty one."""

import json
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike, check_writable_file

# Nothing that we write comes near this, and a user's data is not worth parsing to find that out.
_LARGEST_OWN_FILE = 2**28


class FileKind(NamedTuple):
    """What messages call a kind of file that we write, and how its contents give it away."""

    name: str
    recognises: Callable[[bytes], bool]

    def may_replace(self, path: PathLike) -> bool:
        """Whether there is nothing at `path`, an empty file, or a file of this kind."""
        file = Path(path).expanduser()
        try:
            if not file.is_file() or file.stat().st_size > _LARGEST_OWN_FILE:
                return not file.exists()
            contents = file.read_bytes()
        except OSError:
            return False
        return not contents.strip() or self.recognises(contents)


def check_output(
    path: PathLike, kind: FileKind, *, inputs: Iterable[object] = (), force: bool = False
) -> Path:
    """Refuse a file that cannot or must not be written, before the work that would fill it."""
    target = check_writable_file(path)
    refuse_inputs([path], inputs)
    if not (force or kind.may_replace(target)):
        raise InputError(
            f"{path} exists, and is not a {kind.name} that fermi-hubbard wrote. "
            "Choose another name, or replace it with --force (force=True in Python)."
        )
    return target


def check_in_folder(path: PathLike, kind: FileKind) -> None:
    """Refuse a file of the user's that has a name which a job's or a study's folder needs."""
    if not kind.may_replace(path):
        raise InputError(
            f"{path} would be replaced, but it is not a {kind.name} that was written there. "
            "Move it, or choose another folder."
        )


def refuse_inputs(outputs: Iterable[PathLike], inputs: Iterable[object]) -> None:
    """Those of `inputs` that are not the paths of files, such as a device's name, do not count."""
    paths = [source for source in inputs if isinstance(source, str | os.PathLike)]
    files = [path for path in paths if os.path.isfile(os.path.expanduser(path))]
    for output in outputs:
        if any(same_file(output, file) for file in files):
            raise InputError(
                f"{output} is also an input, and an input is never written over. "
                "Choose another name for the output."
            )


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, through any links. It need not exist yet."""
    a, b = (os.path.realpath(os.path.expanduser(path)) for path in (first, second))
    return a == b or (os.path.exists(a) and os.path.exists(b) and os.path.samefile(a, b))


def starting_with(*patterns: bytes) -> Callable[[bytes], bool]:
    """A test for contents that match one of these from their start. A dot matches any byte."""
    return lambda contents: any(re.match(p, contents, re.DOTALL) for p in patterns)


def json_object(contents: bytes) -> dict[str, Any]:
    """The object that these bytes hold, or an empty one if they hold anything else."""
    try:
        document = json.loads(contents)
    except (ValueError, RecursionError):
        return {}
    return document if isinstance(document, dict) else {}
