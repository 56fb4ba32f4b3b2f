"""Reading a model from a TOML or JSON file."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from fermi_hubbard_cirq.model.document import ADVICE, KEYS, restore_model
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.support.documents import HEADER, check_format, naming, standard_keys
from fermi_hubbard_cirq.support.errors import InputError
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.support.typed_json import parse_typed_json

FORMAT = "fermi-hubbard model"
FORMAT_VERSION = 2  # it added keys, so version 1 is read as it stands


def load_model(path: PathLike) -> HubbardModel:
    """Read a TOML or JSON model file, or the model of a saved run or a manifest."""
    return model_from(path, {})


def model_from(path: PathLike, defaults: Mapping[str, Any]) -> HubbardModel:
    """The model in the file, with `defaults` for the keys that it leaves out."""
    document = _parse(read_text(path).replace("\xa0", " "), path)
    if isinstance(document, dict) and isinstance(document.get("model"), dict):
        # The other keys of a record are its own. In a typed file they would be lost in silence.
        stray = [key for key in document if str(key).casefold() in KEYS]
        if stray and "format_version" not in document:
            raise InputError(f"{path} has {stray[0]} outside its model table. Move it inside.")
        document = document["model"]
    with naming(path):
        entries = standard_keys(document, (*KEYS, *HEADER), "the model", ADVICE)
        check_format(entries, FORMAT, FORMAT_VERSION, "it")
        return restore_model(
            {**defaults, **{k: _as_meant(v) for k, v in entries.items() if k in KEYS}}
        )


def _as_meant(value: Any, depth: int = 4) -> Any:
    """Some programs write every number with a point, coordinates too, and some in quotes."""
    if isinstance(value, str) and re.fullmatch(
        r"(?i)\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*", value
    ):
        value = float(value)
    if isinstance(value, dict) and depth:
        return {key: _as_meant(item, depth - 1) for key, item in value.items()}
    if isinstance(value, list) and depth:
        return [_as_meant(item, depth - 1) for item in value]
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e9
        else value
    )


def _parse(text: str, path: PathLike) -> Any:
    """The contents tell the two formats apart, whatever the file is called."""
    if not text.strip() or text.lstrip().startswith("{") or str(path).lower().endswith(".json"):
        return parse_typed_json(text, path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{path} is not TOML: {error}. Write lines such as lattice = "3x4" and u = 4.5.'
        ) from None
