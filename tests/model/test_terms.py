"""Further hops, V, flux, fields, twists and triangles: the Hamiltonian, and the ways to give it."""

import itertools
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import openfermion as of
import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli.problem import System
from fermi_hubbard_cirq.model.document import describe_model, restore_model
from fermi_hubbard_cirq.model.hubbard import is_plain, terms_of
from tests import oracle
from tests.model.cases import EXTENDED, random_model

SAMPLE = Path(__file__).parents[1] / "samples" / "model-version-2.toml"
every_model = pytest.mark.parametrize("model", EXTENDED.values(), ids=EXTENDED)
from_operator = fh.HubbardModel.from_operator


def assert_same_operator(first, second):
    assert of.normal_ordered(first - second).induced_norm() < 1e-10


@every_model
def test_the_operator(model):
    assert_same_operator(model.fermion_operator(), oracle.hamiltonian(model))
    assert model.qubit_operator() == of.jordan_wigner(oracle.hamiltonian(model))
    assert not is_plain(model)


@every_model
def test_a_model_survives_files_pickles_and_operators(model):
    assert restore_model(json.loads(json.dumps(describe_model(model)))) == model
    assert pickle.loads(pickle.dumps(model)) == replace(model) == model
    back = from_operator(model.fermion_operator(), model.lattice)
    assert_same_operator(back.fermion_operator(), model.fermion_operator())


@pytest.mark.parametrize("boundary", ["open", "periodic-x", "antiperiodic-y", "periodic"])
@pytest.mark.parametrize("shape", [(3, 4), (5, 3)])
def test_every_plaquette_holds_the_flux_and_every_triangle_half(shape, boundary):
    lattice, (nx, ny) = fh.Lattice(*shape, boundary), shape
    flux = 2 / (nx * ny) if boundary == "periodic" else 0.137
    hops = -fh.HubbardModel(lattice, tp=1, flux=flux).hopping_matrix()
    columns, rows = (n - (not oracle.is_periodic(lattice, k)) for n, k in ((nx, "x"), (ny, "y")))
    for x, y in np.ndindex(columns, rows):
        corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
        places = [lattice.sites.index((p % nx, q % ny)) for p, q in corners]
        for loop in (places, *itertools.combinations(places, 3)):
            gained = np.prod(hops[np.roll(loop, -1), list(loop)])
            assert gained == pytest.approx(np.exp(1j * np.pi * flux * (len(loop) - 2)))


def test_the_gauge_and_the_sense_of_phases():
    lattice = fh.Lattice(3, 2, "periodic-x", twist=(0.3, 0))
    at = lattice.sites.index
    hops = -fh.HubbardModel(lattice, flux=0.1).hopping_matrix()
    assert hops[at((2, 1)), at((2, 0))] == pytest.approx(np.exp(2j * np.pi * 0.1 * 2))
    assert hops[at((0, 0)), at((2, 0))] == pytest.approx(np.exp(0.3j))
    listed = fh.HubbardModel(fh.Lattice(3, 2), bond_t={((2, 1), (0, 0)): (1j, 2)})
    assert listed.hopping_matrix("up")[at((2, 1)), at((0, 0))] == -1j
    with pytest.raises(fh.InputError, match="Give spin="):
        listed.hopping_matrix()


def test_half_turns_leave_a_model_real():
    assert terms_of(fh.HubbardModel(fh.Lattice(4, 4, "antiperiodic"), flux=0.5)).is_real


@pytest.mark.parametrize("flux", ["pi", "PI/2", "2π/3"])
def test_a_flux_in_radians_is_refused(flux):
    with pytest.raises(fh.InputError, match="quanta, not radians"):
        fh.HubbardModel(fh.Lattice(2, 2), flux=flux)


def test_a_torus_takes_whole_flux_quanta():
    with pytest.raises(fh.InputError, match="multiple of 1/9"):
        fh.HubbardModel(fh.Lattice(3, 3, "periodic"), flux=0.25)


@pytest.mark.parametrize(
    ("words", "note"),
    [
        ("4x1 --tp 0.3", "no plaquette"),
        ("4x1 --flux 1/4", "is a twist"),
        ("2x2 --boundary antiperiodic", "too short for a wrap bond"),
        ("2x2 --field 3", "only shifts the energy"),
    ],
)
def test_a_term_with_nowhere_to_act_draws_a_note(command, words, note):
    assert note in command("exact", *words.split()).err


def test_the_sample_of_version_2():
    assert fh.load_model(SAMPLE) == fh.HubbardModel(
        fh.Lattice(3, 2, "periodic-x", geometry="triangular", twist=(np.pi / 2, 0)),
        u=4,
        tp=-0.25,
        v=0.5,
        flux=0.25,
        field=0.1,
        staggered_field=0.2,
        constant=1.5,
        potential={(2, 0): (0.5, -0.5)},
        bond_t={((0, 0), (1, 0)): (0.5 + 0.25j, 1), ((0, 0), (2, 1)): -0.5j},
        bond_v={((0, 0), (2, 1)): [[1, 3], [2, 4]]},
    )


def test_options_may_repeat_a_file_but_not_contradict_it():
    same = {
        "filling": "2,1",
        "flux": "0.25",
        "twist": "PI/2, 0",
        "geometry": "Triangular",
        "v": 0.5,
    }
    assert System(model_file=SAMPLE, **same).model() == fh.load_model(SAMPLE)
    for name, value in {"flux": "1/3", "twist": "0,0", "staggered_field": 1.0, "tp": 0.0}.items():
        with pytest.raises(fh.InputError, match=f"--{name.replace('_', '-')} .* contradicts"):
            System(model_file=SAMPLE, **{name: value}).model()


@pytest.mark.parametrize("shape", [(3, 2), (2, 3), (3, 3), (4, 1)])
def test_openfermions_hubbard_model_comes_back_plain(shape):
    lattice = fh.Lattice(*shape, "periodic")
    operator = of.fermi_hubbard(*shape, 0.7, 4)
    assert from_operator(operator, lattice) == fh.HubbardModel(lattice, 0.7, 4)
    blocks = of.reorder(operator, of.up_then_down)
    assert from_operator(blocks, lattice) == fh.HubbardModel(lattice, 0.7, 4)


def test_openfermions_other_terms_are_all_kept():
    operator = of.fermi_hubbard(3, 1, 1, 4, 0.3, 0.2, particle_hole_symmetry=True)
    model = from_operator(operator)
    assert model.lattice == fh.Lattice(3, 1) and model.constant == 3
    assert_same_operator(model.fermion_operator(), of.reorder(operator, of.up_then_down))


def test_an_operator_in_small_units_keeps_every_term():
    model = random_model(fh.Lattice(2, 2), 3)
    tiny = model.fermion_operator()
    tiny.terms = {term: 1e-20 * value for term, value in tiny.terms.items()}
    assert from_operator(tiny, model.lattice).fermion_operator().terms == pytest.approx(
        tiny.terms, abs=0, rel=1e-12
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[0^ 1] + [1^ 0]", "spin flip"),
        ("[0^ 1^] + [1 0]", "pairing"),
        ("[0^ 1 3^ 2] + [2^ 3 1^ 0]", "spin exchange or pair hop"),
        ("[0^ 0 1^ 3] + [0^ 0 3^ 1]", "density-assisted hop"),
        ("[0^ 0 1^ 1 2^ 2]", "3-body"),
        ("[0^] + [0]", "changes the number"),
        ("1j [0^ 2] + 1j [2^ 0]", "not Hermitian"),
        ("1j [0^ 0 3^ 3]", "not Hermitian"),
        ("[8^ 8]", "has 8 modes"),
    ],
)
def test_other_terms_are_refused_by_name(text, message):
    with pytest.raises(fh.InputError, match=message):
        from_operator(of.fermi_hubbard(2, 2, 1, 4) + of.FermionOperator(text), fh.Lattice(2, 2))


def test_an_ordering_is_not_guessed_without_evidence():
    operator = of.FermionOperator("[0^ 0 1^ 1] + [3^ 3]")
    with pytest.raises(fh.InputError, match="Give ordering="):
        from_operator(operator)
    assert from_operator(operator, ordering="interleaved").onsite_strengths().tolist() == [1, 0]


@pytest.mark.parametrize(("tunnelling", "v"), [(1, 0), (0, 0), (1, 0.5)])
def test_a_transverse_field_is_named_though_another_ordering_has_fewer_flips(tunnelling, v):
    """With no hop between its halves, the chain has no flip at all if the halves are the spins."""
    operator = sum(
        oracle.hop(2 * s, 2 * s + 1) + 4 * oracle.both(2 * s, 2 * s + 1) for s in range(4)
    )
    for s, t in enumerate([1, tunnelling, 1]):
        for a in (2 * s, 2 * s + 1):
            operator += v * oracle.both(a, a + 2) - t * oracle.hop(a, a + 2)
    with pytest.raises(fh.InputError, match=r"spin flip, \[0\^ 1\], in the interleaved"):
        from_operator(operator)


def test_numbers_in_quotes_are_read(tmp_path):
    (path := tmp_path / "model.toml").write_text(
        re.sub(r" (-?\d\.\d+)", r' "\1"', SAMPLE.read_text())
    )
    assert 'u = "4.0"' in path.read_text() and fh.load_model(path) == fh.load_model(SAMPLE)
