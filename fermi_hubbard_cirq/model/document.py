"""A model as plain data: the contents of a model file, and the `model` entry of every record."""

import cmath
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fermi_hubbard_cirq.model.coefficients import by_site, listed_bonds, read_site
from fermi_hubbard_cirq.model.geometry import SitePair, site_pairs
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.model.options import OF_LATTICE, OF_MODEL, OPTIONS, options_of
from fermi_hubbard_cirq.model.values import (
    each_spin,
    is_list,
    read_amplitude,
    read_fraction,
    read_potential,
)
from fermi_hubbard_cirq.support.documents import standard_keys
from fermi_hubbard_cirq.support.errors import InputError, finite_number

KEYS = ("lattice", *OPTIONS, "tx", "ty", "potential", "constant", "smooth", "sites", "bonds")

# Keys that people try. The answers say what the model has, and never offer one term for another.
ADVICE = {
    "hopping": "The hopping is t.",
    "interaction": "The onsite interaction is u, and that between neighbours is v.",
    **dict.fromkeys(
        ("t'", "t2", "tt", "tprime", "t_prime"),
        "The hopping along the diagonals is tp. List any other under bonds.",
    ),
    **dict.fromkeys(("mu", "chemical_potential"), "A chemical potential mu is potential = -mu."),
    **{name: f'Write boundary = "{name}".' for name in ("periodic", "antiperiodic")},
    "triangular": 'Write geometry = "triangular".',
    "bond_t": "List the hopping by bond under bonds.",
    "bond_v": "List V by bond under bonds.",
    "site_u": "List the interaction by site under sites.",
    "filling": "The filling is no part of a model: give it as --filling.",
    **dict.fromkeys(("nx", "ny", "size", "shape"), 'Give the size as lattice = "3x4".'),
    **dict.fromkeys(("delta", "pairing"), "A model has no pairing: it conserves particles."),
    **dict.fromkeys(("rashba", "spin_flip"), "A model has no spin flips: it conserves each spin."),
}


def describe_model(model: HubbardModel) -> dict[str, Any]:
    """The `model` entry of a document. It leaves out what the open, uniform model lacks."""
    lattice = model.lattice
    extras = {
        **options_of(model),
        "constant": model.constant,
        "smooth": model.smooth,
        "sites": _listing("site", {"u": model.site_u, "potential": model.potential}),
        "bonds": _listing("sites", {"t": model.bond_t, "v": model.bond_v}),
    }
    given = {k: _plain(v) for k, v in extras.items() if v not in (0, [], (0, 0), "open", "square")}
    return {"lattice": [lattice.nx, lattice.ny], "t": model.t, "u": model.u} | given


def _listing(place: str, by_name: Mapping[str, Mapping[Any, Any]]) -> list[dict[str, Any]]:
    return [
        {place: _plain(at)} | {key: _plain(of[at]) for key, of in by_name.items() if at in of}
        for at in sorted(set().union(*by_name.values()))
    ]


def _plain(value: Any) -> Any:
    """JSON and TOML have no complex numbers, so one is text."""
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return repr(value).strip("()") if isinstance(value, complex) else value


def restore_model(document: object) -> HubbardModel:
    """The inverse of `describe_model`. It also reads the shorthands of a model file."""
    entries = standard_keys(document, KEYS, "the model", ADVICE)
    lattice = _lattice(entries)
    potential = by_site(entries.get("potential"), lattice, "potential", read_potential)
    by_name = {"u": {}, "potential": dict(potential)}
    if isinstance(entries.get("u"), list):
        by_name["u"] = dict(by_site(entries.pop("u"), lattice, "u"))
    listed: set[tuple[Site, str]] = set()
    for entry in _records(entries, "sites", ("site", "u", "potential")):
        site = read_site(entry.pop("site"), lattice)
        for key, value in entry.items():
            if (site, key) in listed:
                raise InputError(f"The site {site} has its {key} given twice. Keep one.")
            listed.add((site, key))
            by_name[key][site] = value
    for key, place in (("t", "bonds"), ("tp", "bonds"), ("v", "bonds"), ("u", "sites")):
        if isinstance(entries.get(key), list | Mapping):
            raise InputError(f"{key} must be a number. List the values that differ under {place}.")
    records = _records(entries, "bonds", ("sites", "t", "v", "phase"))
    hopping = [(r["sites"], _amplitude(r)) for r in records if r.keys() & {"t", "phase"}]
    return HubbardModel(
        lattice,
        **{key: entries[key] for key in (*OF_MODEL, "constant", "smooth") if key in entries},
        bond_t={**_along_axes(entries, lattice), **listed_bonds(hopping, lattice, "t")},
        bond_v=listed_bonds([(r["sites"], r["v"]) for r in records if "v" in r], lattice, "V"),
        site_u=by_name["u"],
        potential=by_name["potential"],
    )


def _lattice(entries: Mapping[str, Any]) -> Lattice:
    shape, options = entries.get("lattice"), {k: entries[k] for k in OF_LATTICE if k in entries}
    if isinstance(shape, str):
        return replace(Lattice.parse(shape), **options)
    if isinstance(shape, list | tuple) and len(shape) == 2:
        return Lattice(shape[0], shape[1], **options)
    found = "The model has no lattice" if shape is None else f"Cannot read the lattice {shape!r}"
    raise InputError(f'{found}. Give it as lattice = "3x4".')


def _along_axes(entries: Mapping[str, Any], lattice: Lattice) -> dict[SitePair, float]:
    return {
        (a, b): finite_number(entries[key], key)
        for key, across in (("tx", 1), ("ty", 0))
        if key in entries
        for a, b in site_pairs(lattice)
        if a[across] == b[across]
    }


def _amplitude(record: Mapping[str, Any]) -> Any:
    """A bond's t, turned by its phase. Either may be a pair for the two spins."""
    if "t" not in record:
        raise InputError(f"The bond {record['sites']} has a phase but no t. Give both.")
    where = f"of the bond {record['sites']}"
    amplitude = read_amplitude(_complex(record["t"]), f"t {where}")
    if "phase" not in record:
        return amplitude
    phase, what = record["phase"], f"the phase {where}"
    angles = (
        [read_fraction(p, what) for p in phase] if is_list(phase) else read_fraction(phase, what)
    )
    factors = [cmath.rect(1, angle) for angle in each_spin(read_potential(angles, what))]
    # Rounding would give a phase of π an imaginary part.
    exact = [complex(round(z.real, 15), round(z.imag, 15)) for z in factors]
    return [t * factor for t, factor in zip(each_spin(amplitude), exact, strict=True)]


def _complex(value: Any) -> Any:
    """Text such as `0.5-0.2j` or `0.5 - 0.2i`, as a number."""
    if isinstance(value, str):
        with suppress(ValueError):
            return complex("".join(value.casefold().split()).replace("i", "j"))
    return list(map(_complex, value)) if isinstance(value, list) else value


def _records(entries: Mapping[str, Any], name: str, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    """The list `name`, each entry with the first of `keys` and at least one more."""
    records = entries.get(name, [])
    records = [records] if isinstance(records, Mapping) else records
    if not isinstance(records, list):
        raise InputError(f"{name} must be a list of tables with the keys {', '.join(keys)}.")
    found = []
    for number, record in enumerate(records, start=1):
        where = f"entry {number} of {name}"
        found.append(standard_keys(record, keys, where, ADVICE))
        if keys[0] not in found[-1] or len(found[-1]) < 2:
            raise InputError(f"{where.capitalize()} needs {keys[0]}, and {' or '.join(keys[1:])}.")
    return found
