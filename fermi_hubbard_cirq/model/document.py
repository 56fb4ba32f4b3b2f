"""A model as plain data: the contents of a model file, and the `model` entry of every record."""

from collections.abc import Mapping
from typing import Any

from fermi_hubbard_cirq.model.coefficients import by_site, listed_bonds, read_site, site_pairs
from fermi_hubbard_cirq.model.hubbard import HubbardModel
from fermi_hubbard_cirq.model.lattice import Lattice, Site
from fermi_hubbard_cirq.support.documents import standard_keys
from fermi_hubbard_cirq.support.errors import InputError, finite_number

KEYS = ("lattice", "boundary", "smooth", "t", "tx", "ty", "u", "potential", "sites", "bonds")

# Keys that people try. The answers say what the model has, and never offer one term for another.
ADVICE = {
    "hopping": "The hopping is t.",
    "interaction": "The onsite interaction is u.",
    "v": "The model has no interaction between sites. Each site's own energy is its potential.",
    **dict.fromkeys(
        ("tp", "t'", "t2", "tt", "tprime", "t_prime"), "Only nearest neighbours hop in this model."
    ),
    **dict.fromkeys(("mu", "chemical_potential"), "A chemical potential mu is potential = -mu."),
    "periodic": 'Write boundary = "periodic".',
    "bond_t": "List the hopping by bond under bonds.",
    "site_u": "List the interaction by site under sites.",
    "filling": "The filling is no part of a model: give it as --filling.",
    **dict.fromkeys(("nx", "ny", "size", "shape"), 'Give the size as lattice = "3x4".'),
}


def describe_model(model: HubbardModel) -> dict[str, Any]:
    """The `model` entry of a document. It leaves out what the open, uniform model lacks."""
    lattice = model.lattice
    by_name = {"u": model.site_u, "potential": model.potential}
    extras = {
        "boundary": lattice.boundary if lattice.boundary != "open" else None,
        "smooth": model.smooth,
        "sites": [
            {"site": list(site)} | {key: of[site] for key, of in by_name.items() if site in of}
            for site in sorted({*model.site_u, *model.potential})
        ],
        "bonds": [{"sites": [list(a), list(b)], "t": t} for (a, b), t in model.bond_t.items()],
    }
    plain = {"lattice": [lattice.nx, lattice.ny], "t": model.t, "u": model.u}
    return plain | {key: value for key, value in extras.items() if value}


def restore_model(document: object) -> HubbardModel:
    """The inverse of `describe_model`. It also reads the shorthands of a model file."""
    entries = standard_keys(document, KEYS, "the model", ADVICE)
    lattice = _lattice(entries)
    by_name = {"u": {}, "potential": dict(by_site(entries.get("potential"), lattice, "potential"))}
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
    hopping = {
        (a, b): finite_number(entries[key], key)
        for a, b in site_pairs(lattice)
        if (key := "tx" if a[1] == b[1] else "ty") in entries
    }
    records = _records(entries, "bonds", ("sites", "t"))
    hopping.update(listed_bonds([(entry["sites"], entry["t"]) for entry in records], lattice))
    for key, place in (("t", "bonds"), ("u", "sites")):
        if isinstance(entries.get(key), list | Mapping):
            raise InputError(f"{key} must be a number. List the values that differ under {place}.")
    return HubbardModel(
        lattice,
        **{key: entries[key] for key in ("t", "u", "smooth") if key in entries},
        bond_t=hopping,
        site_u=by_name["u"],
        potential=by_name["potential"],
    )


def _lattice(entries: Mapping[str, Any]) -> Lattice:
    shape, boundary = entries.get("lattice"), entries.get("boundary", "open")
    if isinstance(shape, str):
        return Lattice.parse(shape, boundary)
    if isinstance(shape, list | tuple) and len(shape) == 2:
        return Lattice(shape[0], shape[1], boundary)
    found = "The model has no lattice" if shape is None else f"Cannot read the lattice {shape!r}"
    raise InputError(f'{found}. Give it as lattice = "3x4".')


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
