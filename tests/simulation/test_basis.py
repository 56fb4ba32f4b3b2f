import math

import numpy as np
import pytest

from fermi_hubbard_cirq.model.filling import Filling
from fermi_hubbard_cirq.simulation.basis import Sector, checked_state, strings
from fermi_hubbard_cirq.simulation.sector import tiles
from fermi_hubbard_cirq.support.errors import InputError, TooLargeError
from tests.simulation.sector import twin


@pytest.mark.parametrize("conserves_spin", [True, False])
@pytest.mark.parametrize("filling", [(0, 0), (1, 0), (0, 3), (2, 3), (4, 4), (5, 2), (5, 5)])
def test_a_sector_lists_its_states_in_the_documented_order(filling, conserves_spin):
    def counts(bits):
        return (bits % 32).bit_count(), (bits // 32).bit_count()

    expected = [
        bits
        for bits in range(4**5)
        if (counts(bits) == filling if conserves_spin else bits.bit_count() == sum(filling))
    ]
    expected.sort(key=lambda bits: (counts(bits), bits % 32, bits // 32))
    sector = Sector(5, Filling(*filling), conserves_spin)
    assert sector.occupations().tolist() == expected
    assert sector.size == len(expected)


def test_the_size_of_a_huge_sector_is_exact():
    assert Sector(1024, Filling(512, 512), False).size == math.comb(2048, 1024)


@pytest.mark.parametrize("count", [2, 98])
def test_strings_longer_than_a_machine_word_ascend(count):
    values = [sum(1 << int(site) for site in np.flatnonzero(row)) for row in strings(100, count)]
    assert values == sorted(set(values))
    assert [value.bit_count() for value in values] == [count] * 4950


def test_occupations_that_cannot_be_listed_are_refused():
    with pytest.raises(TooLargeError, match="at most 31 sites"):
        Sector(40, Filling(1, 1)).occupations()
    with pytest.raises(TooLargeError, match="needs"):
        Sector(30, Filling(15, 15)).occupations()


@pytest.mark.parametrize("filling", [(-1, 0), (5, 0), (1.5, 1)])
def test_an_impossible_filling_is_refused(filling):
    with pytest.raises(InputError, match="fermions"):
        Sector(4, filling)


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([1, 0, 0], "4 amplitudes"),
        (np.eye(2), "flat vector"),
        ("1000", "numbers"),
        ([[1], [0, 0]], "numbers"),
        ([np.nan, 0, 0, 0], "finite"),
        ([1, 1j, 0, 0], "norm 1.41"),
    ],
)
def test_a_bad_state_is_refused(state, message):
    with pytest.raises(InputError, match=message):
        checked_state(Sector(2, Filling(1, 1)), state, normalised=True)


@pytest.mark.parametrize(
    "sector", [Sector(10, (5, 4)), Sector(8, (1, 2), False), Sector(1, (0, 0))]
)
def test_tiles_hold_each_amplitude_once(sector):
    state = twin.random_state(sector)
    for flat, width in ((state, 16), (state.real.copy(), 8)):
        tiled = tiles.aligned_zeros(width * tiles.block_offsets(sector)[-1])
        tiles.to_tiles(sector, flat, tiled)
        assert tiled.ctypes.data % 64 == 0
        assert np.count_nonzero(tiled) == flat.view(float).size
        assert np.array_equal(tiles.from_tiles(sector, tiled), flat)
