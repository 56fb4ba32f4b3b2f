"""A study file: the values to sweep, and every combination of them."""

import itertools
import math
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fermi_hubbard_cirq.hardware.devices.loading import processor_name
from fermi_hubbard_cirq.model import document as model_file
from fermi_hubbard_cirq.model.options import OPTIONS
from fermi_hubbard_cirq.model.values import read_twist
from fermi_hubbard_cirq.support.documents import HEADER, check_format, naming, standard_keys
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError, whole_number
from fermi_hubbard_cirq.support.files import PathLike
from fermi_hubbard_cirq.support.reading import read_text
from fermi_hubbard_cirq.vqe.options import Options

FORMAT = "fermi-hubbard sweep"
FORMAT_VERSION = 2  # it added keys, so version 1 is read as it stands
MAX_RUNS = 100_000

MODEL_KEYS = ("lattice", "model", *OPTIONS)
ANSATZ_KEYS = ("filling", "ansatz", "network", "layers", "onsite_steps", "start")
OPTION_KEYS = tuple(
    field.name for field in fields(Options) if field.name not in ("sampler", "fixed")
)
KEYS = (*MODEL_KEYS, *ANSATZ_KEYS, *OPTION_KEYS)
_IN_A_MODEL_FILE = 'Put it in a model file, and name that as model = "FILE.toml".'
_OF_MODELS = model_file.ADVICE | dict.fromkeys(model_file.KEYS, _IN_A_MODEL_FILE)
_ADVICE = {key: answer for key, answer in _OF_MODELS.items() if key not in KEYS}

# The values of one run, as they were typed. A key that is missing takes its default.
Choice = dict[str, Any]


class Sweep(NamedTuple):
    """Every run that a study asks for, and what to call the study in a message."""

    choices: list[Choice]
    name: str
    notes: Sequence[str] = ()

    @property
    def swept(self) -> list[str]:
        """The keys whose value is not the same in every run."""
        return [key for key in KEYS if len({repr(c.get(key)) for c in self.choices}) > 1]


def read_sweep(source: PathLike | Mapping[str, Any]) -> Sweep:
    """Read a TOML file, or the same tables from Python."""
    if isinstance(source, Mapping):
        document, name, folder = source, "The study", Path()
    elif isinstance(source, str | os.PathLike):
        document, name, folder = _parse(source), str(source), Path(source).expanduser().parent
    else:
        raise InputError(f"Give the path of a study file, or a dictionary, not {source!r}.")
    with naming(name):
        top = _standard(document, (*HEADER, "sweep"))
        header = {key: top.pop(key) for key in HEADER if key in top}
        check_format(header, FORMAT, FORMAT_VERSION, "it")
        tables = top.pop("sweep", None) or [{}]
        tables = tables if isinstance(tables, list) else [tables]
        grids = [_grid({**top, **_standard(table)}, folder) for table in tables]
        count = sum(math.prod(map(len, grid.values())) for grid in grids)
        if count > MAX_RUNS:
            raise TooLargeError(f"it has {count:,} runs, past the limit of {MAX_RUNS:,}.")
    choices = [
        {key: value for key, value in zip(grid, values, strict=True) if value is not None}
        for grid in grids
        for values in itertools.product(*grid.values())
    ]
    return Sweep(choices, name, sorted({note for grid in grids for note in _doubts(grid, name)}))


def _parse(path: PathLike) -> dict[str, Any]:
    text = read_text(path).replace("\xa0", " ")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{path} is not TOML: {error}. Write lines such as lattice = ["2x2", "2x3"].'
        ) from None


def _standard(table: object, others: tuple[str, ...] = ()) -> dict[str, Any]:
    """The table with each key in its standard spelling, and `seeds` turned into `seed`."""
    if not isinstance(table, Mapping):
        raise InputError("each sweep must be a table, headed [[sweep]].")
    entries = standard_keys(table, (*KEYS, "seeds", *others), "the sweep", _ADVICE)
    found = {key: _plain(value) for key, value in entries.items()}
    if "seeds" in found:
        if "seed" in found:
            raise InputError("seed is given twice. Keep one.")
        seeds = found.pop("seeds")
        if not isinstance(seeds, list | tuple | range):
            count = _value("seed", seeds, Path())
            seeds = range(whole_number(count, "seeds", least=1, most=MAX_RUNS))
        found["seed"] = seeds
    return found


def _plain(value: Any) -> Any:
    """NumPy's arrays and numbers, and pandas' columns, as Python's lists and numbers."""
    if isinstance(value, np.floating):
        number = float(str(value))  # so that a float32 of 0.1 is 0.1
        # np.linspace and np.logspace give layers and shots as floats.
        return int(number) if number.is_integer() and abs(number) < 2**53 else number
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return _plain(list(array) if array.ndim else array[()])
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _doubts(grid: Mapping[str, list[Any]], name: str) -> list[str]:
    """Everywhere else, two numbers are the fermions of each spin."""
    fillings = grid.get("filling", [])
    if len(fillings) != 2 or not all(isinstance(filling, int) for filling in fillings):
        return []
    a, b = fillings
    return [
        f"{name}: filling = [{a}, {b}] sweeps two totals, {a} and {b} fermions. For {a} up and {b} "
        f'down, write filling = "{a},{b}". To sweep without this note, write ["{a}", "{b}"].'
    ]


def _grid(table: Mapping[str, Any], folder: Path) -> dict[str, list[Any]]:
    """The values of each key, in the order of `KEYS`, but with the seed last."""
    grid = {}
    for key in sorted(table.keys() | {"seed"}, key=lambda key: (key == "seed", KEYS.index(key))):
        typed = table.get(key, 0)
        listed = list(typed) if isinstance(typed, list | tuple | range) else [typed]
        listed = [listed] if key == "twist" and _is_one_twist(listed) else listed
        values = [_value(key, value, folder) for value in listed]
        if not values:
            raise InputError(f"{key} is an empty list. Give a value, or leave it out.")
        if len(set(map(repr, values))) < len(values):
            pair = ' Write one filling as "UP,DOWN".' if key == "filling" else ""
            raise InputError(f"{key} lists a value twice, and each is a run of its own.{pair}")
        grid[key] = values
    return grid


def _is_one_twist(listed: list[Any]) -> bool:
    """Whether it is two angles, as in a model file, and not a list of pairs."""
    try:
        read_twist(listed)
    except InputError:
        return False
    return True


def _value(key: str, value: Any, folder: Path) -> Any:
    if isinstance(value, list | tuple):
        if key not in ("lattice", "twist", "filling", "mitigate"):
            raise InputError(f"{key} has a list within its list. Give plain values.")
        value = ("x" if key == "lattice" else ",").join(map(str, value))
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str | int | float | None):
        raise InputError(f"{key} must be text, a number, or a list of them, not {value!r}.")
    if not isinstance(value, str):
        if key in ("model", "device") and value is not None:
            raise InputError(f"{key} must be a name in quotes, not {value!r}.")
        return value
    value = value.strip()
    if value.casefold() in ("none", "default") and key != "seed":
        return None
    if key == "flux":
        return OPTIONS[key](value)
    is_run = key == "initial" and value.lower().endswith(".json")
    if key == "model" or is_run or (key == "device" and _is_file(value, folder)):
        return str(folder / Path(value).expanduser())
    if key not in ("filling", "lattice") and re.fullmatch(r"[+-]?\d{1,30}", value):
        return int(value)
    is_number = re.fullmatch(r"(?i)[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", value)
    return float(value) if is_number and key not in ("filling", "lattice") else value


def _is_file(device: str, folder: Path) -> bool:
    return os.path.isfile(folder / device) or processor_name(device) is None
