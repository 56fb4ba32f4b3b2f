"""To and from OpenFermion's operators.

Importing OpenFermion takes seconds, which a refusal of bad input should not wait for. Its sums drop
coefficients below 1e-8, so terms are set directly and transformed at unit strength.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fermi_hubbard_cirq.model.geometry import diagonals, hop_factor, site_pairs
from fermi_hubbard_cirq.model.lattice import Lattice
from fermi_hubbard_cirq.model.terms import Terms, density_terms
from fermi_hubbard_cirq.model.values import read_amplitude, read_potential, read_strength
from fermi_hubbard_cirq.support.errors import InputError, choose

if TYPE_CHECKING:
    import openfermion

_ROUNDING = 1e-13
# Our number of each of the operator's modes, given our numbers by spin and by x + nx y.
_ORDERINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "snake": lambda modes: np.arange(modes.size),
    "interleaved": lambda modes: modes.T.ravel(),
    "up-then-down": lambda modes: modes.ravel(),
}
_WHAT_FITS = "A model has hops that keep the spin, potentials and products of two densities."


def fermion_operator(terms: Terms) -> "openfermion.FermionOperator":
    import openfermion

    n, operator = terms.n_sites, openfermion.FermionOperator()
    for a, b, spin in np.argwhere(terms.one_body.transpose(1, 2, 0)).tolist():
        operator.terms[(a + spin * n, 1), (b + spin * n, 0)] = terms.one_body[spin, a, b].item()
    onsite = {(s, s + n): u for s, u in enumerate(terms.onsite.tolist()) if u}
    for (a, b), strength in {**onsite, **terms.densities}.items():
        operator.terms[(a, 1), (a, 0), (b, 1), (b, 0)] = strength
    if terms.constant:
        operator.terms[()] = terms.constant
    return operator


def jordan_wigner(operator: "openfermion.FermionOperator") -> "openfermion.QubitOperator":
    import openfermion

    result = openfermion.QubitOperator()
    result.terms = _transformed(operator, openfermion.jordan_wigner)
    return result


def _transformed(operator: Any, transform: Callable[[Any], Any]) -> dict[tuple, complex]:
    sums: defaultdict[tuple, complex] = defaultdict(complex)
    for term, strength in operator.terms.items():
        for image, weight in transform(type(operator)(term)).terms.items():
            sums[image] += strength * weight
    return {term: value for term, value in sums.items() if value}


def model_arguments(
    operator: object, lattice: Lattice | None, ordering: str | None
) -> dict[str, Any]:
    """The arguments of `HubbardModel` that give this operator."""
    products = _products(operator)
    modes = 1 + max((mode for term in products for mode, _ in term), default=0)
    lattice = lattice or Lattice((modes + 1) // 2, 1)
    if modes > 2 * lattice.n_sites:
        raise InputError(
            f"The operator acts on mode {modes - 1}, but {lattice} has {2 * lattice.n_sites} modes."
        )
    names = _ORDERINGS if ordering is None else [choose(ordering, _ORDERINGS, "ordering")]
    return _arguments(_terms(products, _numbering(products, lattice, list(names))), lattice)


def _products(operator: object) -> dict[tuple, complex]:
    """The normal-ordered terms, each a constant, a†_a a_b or a†_a a†_b a_a a_b = -n_a n_b."""
    import openfermion

    if not isinstance(operator, openfermion.FermionOperator):
        raise InputError(
            f"Give a FermionOperator, not {type(operator).__name__}. "
            "openfermion.get_fermion_operator converts several other types."
        )
    for term, value in operator.terms.items():
        read_amplitude(value, f"The coefficient of {_written(term)}")
    products = _transformed(operator, openfermion.normal_ordered)
    noise = _ROUNDING * max((abs(value) for term, value in products.items() if term), default=0)
    products = {term: value for term, value in products.items() if abs(value) > noise}
    for term, value in products.items():
        raised, lowered = ([mode for mode, dagger in term if dagger == kind] for kind in (1, 0))
        if fault := _fault(raised, lowered):
            raise InputError(f"The operator has {fault}, {_written(term)}. {_WHAT_FITS}")
        adjoint = (*((mode, 1) for mode in lowered), *((mode, 0) for mode in raised))
        if abs(value - products.get(adjoint, 0).conjugate()) > noise:
            raise InputError(
                f"The operator is not Hermitian: {_written(term)} needs {_written(adjoint)} with "
                "the conjugate coefficient."
            )
    return products


def _fault(raised: list[int], lowered: list[int]) -> str | None:
    if len(raised) != len(lowered):
        return (
            "a term that changes the number of fermions"
            if len(raised + lowered) % 2
            else ("a pairing term")
        )
    if len(raised) > 2:
        return f"a {len(raised)}-body interaction"
    if len(raised) == 2 and raised != lowered:
        is_shared = bool(set(raised) & set(lowered))
        return "a density-assisted hop" if is_shared else "a spin exchange or pair hop"
    return None


def _written(term: tuple) -> str:
    return f"[{' '.join(f'{mode}' + '^' * dagger for mode, dagger in term)}]"


def _numbering(products: Mapping[tuple, complex], lattice: Lattice, names: list[str]) -> np.ndarray:
    """Our number of each mode, in the ordering that fits best."""
    n, sites = lattice.n_sites, lattice.sites
    by_rows = np.lexsort(np.transpose(sites))
    numberings = {name: _ORDERINGS[name](np.array([by_rows, by_rows + n])) for name in names}
    near = set(site_pairs(lattice))
    hops = [term for term in products if len(term) == 2 and term[0][0] < term[1][0]]

    def misfits(name: str) -> tuple[list[tuple], int]:
        ends = [[divmod(numberings[name][mode], n) for mode, _ in term] for term in hops]
        flips = [term for term, (a, b) in zip(hops, ends, strict=True) if a[0] != b[0]]
        return flips, sum(
            tuple(sorted((sites[a], sites[b]))) not in near for (_, a), (_, b) in ends
        )

    def between_sites(name: str) -> int:
        places = numberings[name] % n
        return sum(places[term[0][0]] != places[term[1][0]] for term in products if len(term) == 4)

    # Interactions that are all onsite show the spins better than the hops, which may flip them.
    found = {name: misfits(name) for name in names}
    apart = {name: between_sites(name) for name in names}
    best = min(names, key=lambda k: (apart[k] > 0, bool(found[k][0]), apart[k], found[k][1]))
    if flips := found[best][0]:
        other = " If that is not its ordering, give ordering=." * (len(names) > 1)
        raise InputError(
            f"The operator has a spin flip, {_written(flips[0])}, in the {best} ordering of modes. "
            f"{_WHAT_FITS}{other}"
        )
    spins = {tuple(numberings[name] // n) for name in names if found[name] == found[best]}
    if len(spins) > 1:
        raise InputError(
            "The operator's hops do not show which modes have which spin. "
            f"Give ordering= as one of: {', '.join(_ORDERINGS)}."
        )
    return numberings[best]


def _terms(products: Mapping[tuple, complex], numbering: np.ndarray) -> Terms:
    n = len(numbering) // 2
    one_body, densities = np.zeros((2, n, n), dtype=complex), {}
    for term, value in products.items():
        modes = [int(numbering[mode]) for mode, _ in term]
        if len(modes) == 2:
            one_body[modes[0] // n, modes[0] % n, modes[1] % n] = value
        elif modes:
            densities[min(modes), max(modes)] = -value.real
    onsite = np.array([densities.pop((s, s + n), 0.0) for s in range(n)])
    return Terms(one_body, onsite, densities, products.get((), 0).real)


def _arguments(terms: Terms, lattice: Lattice) -> dict[str, Any]:
    """The commonest value of each kind is its number, so that a plain model comes back plain."""
    n, sites, near = lattice.n_sites, lattice.sites, site_pairs(lattice)
    hopping, strengths = {}, {}
    for a, b in (sorted(pair, key=sites.__getitem__) for pair in terms.bonds):
        factor = hop_factor(lattice, 0.0, sites[b], sites[a])
        hopping[sites[a], sites[b]] = read_amplitude(-terms.one_body[:, a, b] / factor, "t")
    for pair in {frozenset((a % n, b % n)) for a, b in terms.densities}:
        a, b = sorted(pair, key=sites.__getitem__)
        table = [terms.densities.get(modes, 0.0) for *_, modes in density_terms(a, b, n)]
        strengths[sites[a], sites[b]] = read_strength([table[:2], table[2:]], "V")
    onsite = dict(zip(sites, terms.onsite.tolist(), strict=True))
    potentials = zip(sites, terms.potentials.T, strict=True)
    further = diagonals(lattice) if lattice.geometry == "square" else []
    return {
        "lattice": lattice,
        "t": _take_commonest(hopping, near),
        "tp": _take_commonest(hopping, further),
        "u": _take_commonest(onsite, list(sites)),
        "v": _take_commonest(strengths, near),
        "bond_t": hopping,
        "bond_v": strengths,
        "site_u": onsite,
        "potential": {s: read_potential(e, "The potential") for s, e in potentials if e.any()},
        "constant": terms.constant,
    }


def _take_commonest(values: dict[Any, Any], places: list[Any]) -> float:
    """The commonest real number at `places`. `values` is left with what differs from it."""
    found = {place: values.pop(place, 0.0) for place in places}
    counts = Counter(value for value in found.values() if isinstance(value, float))
    commonest = max(counts, key=counts.__getitem__, default=0.0)
    values.update({place: value for place, value in found.items() if value != commonest})
    return commonest
