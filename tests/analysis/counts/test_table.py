"""Every column is understood or named. On 1x2 with U = 4, the energies are worked out by hand."""

import pytest

import fermi_hubbard_cirq as fh

PROGRAM = fh.compile_ansatz(fh.Ansatz(fh.HubbardModel(fh.Lattice(1, 2), u=4)))
# The onsite energy of 1100 is 4 and of 1001 is 0. The vertical energy of 1100 is -2.
SHOTS = "onsite,{},1100/onsite,{},1001/vertical-1,{},1100/vertical-1,{},1100"
COUNTS = "onsite,1100,{}/onsite,1001,{}/vertical-1,1100,{}"
EIGHT = "/".join(f"onsite,{k:04b},{{}}" for k in range(8))


@pytest.fixture
def analyse(tmp_path):
    def run(header, rows, *cells, **options):
        text = f"{header}/{rows.format(*cells)}/".replace("/", "\n")
        (tmp_path / "counts.csv").write_text(text)
        return fh.analyse_counts(PROGRAM, tmp_path / "counts.csv", **options)

    return run


@pytest.mark.parametrize("name", ["shot", "Shot", "shot_id", "Shot No.", "repetition", "index"])
@pytest.mark.parametrize("numbers", [(0, 1, 0, 1), (1, 2, 1, 2), (0, 1, 2, 3), (7, 3, 9, 4)])
def test_a_shots_number_is_no_count(analyse, name, numbers):
    found = analyse(f"setting,{name},bitstring", SHOTS, *numbers)
    assert (found.energy, found.shots, found.notes) == (0, 4, ())


def test_shots_may_be_the_total_beside_a_row_for_each_shot(analyse):
    found = analyse("setting,shots,bitstring", SHOTS, 2, 2, 2, 2)
    assert (found.energy, found.shots) == (0, 4)


@pytest.mark.parametrize(
    ("names", "cells", "unused"),
    [
        ("frequency,shots", ("1,10", "9,10", "10,10"), None),
        ("Shots,Freq", ("10,1", "10,9", "10,10"), None),
        ("frequency,total_shots", ("0.1,10", "0.9,10", "1.0,10"), None),
        ("probability,shots", ("10%,10", "90%,10", "100%,10"), None),
        ("frequency,shots", ("0.1,1", "0.9,9", "1.0,10"), "'frequency'"),
        ("shots,count", ("10,1", "10,9", "10,10"), "'shots'"),
        ("count,theta,backend", ("1,0.1,a", "9,0.2,a", "10,0.1,b"), "'theta', 'backend'"),
    ],
)
def test_the_count_among_other_numbers(analyse, names, cells, unused):
    found = analyse(f"setting,bitstring,{names}", COUNTS, *cells)
    assert (found.energy, found.shots) == (pytest.approx(-1.6), 20)
    assert [f"not used: {unused}." in note for note in found.notes] == [True] * bool(unused)


@pytest.mark.parametrize("index", ["", "Unnamed: 0", "index"])
def test_a_pandas_index(analyse, index):
    rows = "#REF!,onsite,1100/# a comment/1,onsite,1001/2,vertical-1,1100/5,vertical-1,1100"
    found = analyse(f"{index},setting,bitstring", rows)
    assert (found.energy, found.shots, found.notes) == (0, 4, ())


def test_a_shuffled_index_is_no_count(analyse):
    rows = f"{EIGHT}/{EIGHT.replace('onsite', 'vertical-1')}"
    assert analyse("setting,bitstring,index", rows, *range(40, 8, -2)).shots == 16


def test_equal_counts_are_no_total_by_themselves(analyse):
    assert analyse("setting,bitstring,shots,seed", COUNTS, "5,1", "5,1", "10,2").shots == 20


@pytest.mark.parametrize("line", ["# endianness: little", "# The bit order is qiskit"])
def test_a_comment_on_the_bit_order_is_used_or_named(analyse, line):
    found = analyse(f"{line}/setting,bitstring,count", "onsite,1100,1/vertical-1,0011,1")
    is_named = any(f"{line!r} was not used" in note for note in found.notes)
    assert (found.bit_order, is_named) == (("cirq", True) if "The" in line else ("qiskit", False))


def test_a_column_of_bit_orders_holds_row_by_row(analyse):
    header, rows = "setting,bitstring,count,Bit order", "onsite,1100,1,{}/vertical-1,{},1,{}"
    assert analyse(header, rows, "qiskit", "0011", "Qiskit").energy == 2
    assert analyse(header, rows, "cirq", "0011", "little-endian").energy == 2
    with pytest.raises(fh.InputError, match="both qiskit and cirq"):
        analyse(header, rows, "qiskit", "0011", "qiskit", bit_order="cirq")
    with pytest.raises(fh.InputError, match="onsite has no bit order"):
        analyse(header, rows, "", "0011", "qiskit")


@pytest.mark.parametrize(
    ("header", "rows", "cells", "cause"),
    [
        ("setting,shots,bitstring", SHOTS, (0, 1, 0, 1), "'shots' may count the shots or number"),
        ("setting,bitstring,shot", COUNTS, (5, 9, 7), "'shot' may count the shots or number"),
        ("setting,bitstring,shot", COUNTS, (0, 0, 3), "'shot' may count the shots or number"),
        ("", COUNTS, (0, 1, 0), "may count the shots or number"),
        ("setting,bitstring,weight", COUNTS, (1, 9, 10), "'weight' holds numbers"),
        ("setting,bitstring,frequency,shots", COUNTS, ("1,20", "9,20", "10,20"), "add up to 10"),
        (
            "setting,bitstring,frequency,shots",
            COUNTS,
            (".15,10", ".85,10", "1,10"),
            "line 2.*share",
        ),
        ("setting,bitstring,p,shots", COUNTS, (".1,10", ".9,10", "1,10"), "'p' holds numbers"),
        ("setting,bitstring,total_shots", COUNTS, (10, 10, 10), "add up to 2"),
        ("setting,bitstring,shots", EIGHT, [50] * 8, "add up to 8"),
        ("setting,bitstring,frequency (%)", COUNTS, (10, 90, 100), "holds numbers"),
        ("setting,bitstring,repetition", COUNTS, (9, 1, 10), "'repetition' may count"),
        ("setting,bitstring,Unnamed: 2", COUNTS, (9, 1, 10), "may count"),
        ("setting,bitstring,count,counts", COUNTS, ("1,2", "9,3", "10,4"), "two columns"),
        ("setting,bitstring,count,name", COUNTS, ["1,onsite"] * 3, "name different settings"),
        (",,m", "onsite,0,n-a/onsite,1,9", (), "line 2, the outcome 'n-a'"),
        (",,m", "onsite,0,9/Total,1,9", (), "line 3, Unknown setting 'Total'"),
        ("setting,bitstring", "onsite,1100/#NAME?,1100", (), "line 3, Unknown setting"),
        ("bitstring,count", "1100,3", (), "no column names the setting"),
        ("setting,m_0,m_1,m_2", "onsite,1,1,0", (), "must be m_0 to m_3"),
        ("setting,outcome,count", "onsite,10,1/vertical-1,11,1", (), "If it is decimal"),
        ("setting,outcome,count", "onsite,12,1/vertical-1,1100,1", (), "not all decimal"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause(analyse, header, rows, cells, cause):
    with pytest.raises(fh.InputError, match=cause):
        analyse(header, rows, *cells)
