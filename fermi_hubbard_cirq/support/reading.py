"""Reading files as people save them."""

import codecs
import gzip
import io
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from fermi_hubbard_cirq.support.documents import check_format
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from fermi_hubbard_cirq.support.files import PathLike

MAX_FILE_BYTES = 2**30
BLOCK = 2**20  # characters

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_GZIP = b"\x1f\x8b"
_WESTERN = "fermi-hubbard-cp1252"


class Block(NamedTuple):
    """Some of a file's text, and the share of the file read so far, which a pipe cannot tell."""

    text: str
    share: float | None


def read_text(path: PathLike) -> str:
    """A whole file, decoded as `read_blocks` decodes it."""
    texts, size = [], 0
    for text, _ in read_blocks(path):
        texts.append(text)
        size += len(text)
        if size > MAX_FILE_BYTES:
            raise TooLargeError(f"{path} is larger than the limit of 1 GiB.")
    return "".join(texts)


def read_blocks(path: PathLike) -> Iterator[Block]:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252, gzipped or not, with any line endings.

    A block ends where a line does, unless that line is longer than a block.
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size if file.seekable() else 0
            with _decoded(gzip.GzipFile(fileobj=file) if _starts(file, _GZIP) else file) as stream:
                text = stream.read(BLOCK).lstrip("\ufeff")
                if "\0" in text[:100]:
                    raise InputError(f"{path} is not text. Save it as plain text, such as UTF-8.")
                while text:
                    text += stream.readline(BLOCK)
                    yield Block(text, file.tell() / size if size else None)
                    text = stream.read(BLOCK)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InputError(f"{path} is a damaged or unfinished gzip file. Copy it again.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeError:
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.") from None


def _starts(file: io.BufferedReader | gzip.GzipFile, mark: bytes) -> bool:
    return file.peek(len(mark)).startswith(mark)


def _decoded(file: io.BufferedReader | gzip.GzipFile) -> io.TextIOWrapper:
    encoding = next((name for mark, name in _MARKS if _starts(file, mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in file.peek(2)[:2]:
        encoding = "utf-16-be" if _starts(file, b"\0") else "utf-16-le"
    return io.TextIOWrapper(file, encoding, _WESTERN if encoding == "utf-8" else "strict")


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are taken as Windows-1252, so that no file is read twice."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252"), error.end


codecs.register_error(_WESTERN, _as_western)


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


def read_document(path: PathLike, kind: str, newest: int, remedy: str = "") -> dict[str, Any]:
    """Read one of this package's JSON files, checking its `format` and `format_version`."""
    text = read_text(path)
    if text.lstrip()[:1] not in "{[":
        raise InputError(f"{path} is not a {kind} file: it is not JSON. {remedy}".rstrip())
    document = parse_json(text, path)
    found = document.get("format") if isinstance(document, dict) else None
    if found != kind:
        cause = "it is a bare list" if isinstance(document, list) else 'it has no "format"'
        cause = f'its format is "{found}"' if isinstance(found, str) else cause
        raise InputError(f"{path} is not a {kind} file: {cause}. {remedy}".rstrip())
    check_format({"format_version": None, **document}, kind, newest, path)
    return document
