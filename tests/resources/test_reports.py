"""`estimate` as a user runs it: lattices, networks, comparisons and every format."""

import csv
import io
import json
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.cli import main
from fermi_hubbard_cirq.display.canvas import draw
from fermi_hubbard_cirq.display.presenting import FORMATS
from fermi_hubbard_cirq.resources.comparison import ResourceComparison
from tests.circuit_checks import depth_and_gates
from tests.display.reading import Page, from_markdown

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def estimate(capsys):
    def run(line, *more, status=0):
        with pytest.raises(SystemExit) as stop:
            main(["estimate", *line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        assert stop.value.code == status, err
        return err if status else json.loads(out) if "--json" in line else out

    return run


def ansatz(nx, ny, layers=1, boundary="open", **options):
    return fh.Ansatz(fh.HubbardModel(fh.Lattice(nx, ny, boundary)), layers, **options)


def figures(text):
    return re.findall(r"\d[\d,.e+-]*", text)


@pytest.mark.parametrize(
    "line",
    [
        "2x3 1x3 --layers 3 --precision 0.02",
        "2x3 2x4 --gateset cz --architecture line",
        "2x3 --architecture sycamore",
        "2x3 --compare encodings",
        "2x3 2x4 --compare preparations",
    ],
)
def test_every_format_has_the_same_tables(estimate, line):
    made = {name: estimate(line, "--format", name) for name in ("text", "md", "latex", "html")}
    page = Page(made["html"])
    assert len(page.rows) > 4 and from_markdown(made["md"]).rows == page.rows
    latex = [row for row in made["latex"].splitlines() if row.endswith(r"\\")]
    assert [row.count("&") + 1 for row in latex] == list(map(len, page.rows))
    assert list(map(figures, latex)) == [figures(" ".join(row)) for row in page.rows]
    lines = [" ".join(row.split()) for row in made["text"].splitlines()]
    body = [row for row in page.rows if any(re.match(r"\d", cell) for cell in row[1:])]
    assert all(" ".join(filter(None, row)) in lines for row in body)
    assert made["text"].isascii() and made["html"].isascii()
    assert page.tags.count("svg") >= 1 + ("--compare" not in line)
    assert "Two-qubit depth" in Page("<svg" + made["html"].partition("<svg")[2]).text
    assert all(link.startswith("#") for link in page.links)
    assert not {"script", "link", "img"} & set(page.tags)


def test_the_chart_has_a_bar_of_its_own_for_each_report_and_no_other_lattice():
    for ansatze in ([ansatz(2, 3)], [ansatz(2, 3), ansatz(1, 4)]):
        comparison = ResourceComparison(ansatze)
        chart = draw(next(iter(comparison.__document__().pictures())).image)
        for measure, axes in enumerate(chart.axes):
            bars = sorted(axes.patches, key=lambda bar: bar.get_x())
            totals = [report.total[measure] for report in comparison.reports]
            assert sorted(bar.get_height() for bar in bars) == sorted(totals)
            assert all(a.get_x() + a.get_width() < b.get_x() for a, b in pairwise(bars))
    assert [text.get_text() for text in axes.get_xticklabels()] == ["2x3", "1x4"]


def test_csv_and_json_have_the_counts_of_the_circuits(estimate):
    line = "2x3 1x4 --layers 2 --precision 0.1"
    rows = list(csv.DictReader(io.StringIO(estimate(line, "--format", "csv"))))
    documents = dict(zip(("2x3", "1x4"), estimate(f"{line} --json")["lattices"], strict=True))
    assert len(rows) == 2 * 2 * 5
    for row in rows:
        nx, ny = map(int, row["lattice"].split("x"))
        program = fh.compile_ansatz(ansatz(nx, ny, 2, network=row["network"]), row["architecture"])
        costs = map(depth_and_gates, program.measurement_circuits().values())
        depth, gates = map(max, zip(*costs, strict=True))
        assert (int(row["total_depth"]), int(row["two_qubit_gates"])) == (depth, gates)
        each = documents[row["lattice"]]["networks"][row["network"]]["architectures"]
        assert each[row["architecture"]]["total"] == {"depth": depth, "two_qubit_gates": gates}
        seconds = 100 * len(program.settings) * depth * 100e-9
        assert float(row["run_seconds"]) == pytest.approx(seconds)


def test_json_for_one_lattice_leads_with_the_papers_network_on_all_to_all(estimate):
    report = estimate("5x5 --layers 25 --json")
    assert (report["architecture"], report["ansatz"]["network"]) == ("all-to-all", "columns")
    assert (report["qubits"], report["formula"]["total_depth"]) == (50, 325)
    assert report["networks"]["columns"]["total"] == report["total"] and "run" not in report
    other = report["networks"]["sublattice"]
    assert other["layer"]["depth"] == 7 and other["formula"]["layer_depth"] is None
    alone = estimate("5x5 --layers 25 --network sublattice --json")
    assert list(alone["networks"]) == ["sublattice"] and alone["total"] == other["total"]


def test_a_network_that_cannot_run_is_left_out(estimate):
    assert "sublattice" not in estimate("2x3 --ansatz hv")
    odd = "3x4 --boundary periodic --filling 1,1"
    assert "Not shown: the sublattice network on 3x4 periodic" in estimate(odd)
    assert "odd length" in estimate(f"{odd} --json")["refused_networks"]["sublattice"]
    assert "odd length" in estimate(f"{odd} --network sublattice", status=2)


@pytest.mark.parametrize(
    ("line", "lattices"),
    [
        ("2 x 3", [[2, 3]]),
        ("2x3 2X3", [[2, 3]]),
        ("2 x 3 1× 4 3 x2", [[2, 3], [1, 4], [3, 2]]),
        ("2x3,1x4, 1x2", [[2, 3], [1, 4], [1, 2]]),
    ],
)
def test_the_words_that_make_lattices(estimate, line, lattices):
    report = estimate(f"{line} --architecture line --json")
    assert [each["model"]["lattice"] for each in report.get("lattices", [report])] == lattices


@pytest.mark.parametrize("boundary", ["periodic-x", "periodic-y", "periodic"])
@pytest.mark.parametrize("shape", [(2, 5), (3, 3), (3, 4), (4, 4), (5, 6)])
def test_a_formula_bounds_its_count_or_is_absent(shape, boundary):
    for report in ResourceComparison(ansatz(*shape, 2, boundary, filling=(1, 1))).reports:
        row = next(csv.DictReader(io.StringIO(report.render("csv"))))
        assert all(int(row[name]) <= bound for name, bound in report.formula.items() if bound)
    rows_only = boundary == "periodic-x" or (boundary == "periodic-y" and shape[0] == shape[1])
    formula = fh.estimate_resources(ansatz(*shape, 2, boundary, filling=(1, 1))).formula
    assert (formula["layer_depth"] is not None) == rows_only


def test_no_formula_for_the_angles_of_a_model_file_or_for_another_preparation(estimate, tmp_path):
    (tmp_path / "m.toml").write_text('lattice = "3x4"\nsmooth = 1')
    report = estimate("--json --model", tmp_path / "m.toml")
    assert report["formula"]["parameters"] is None
    assert report["layer"]["depth"] <= report["formula"]["layer_depth"] == 8
    report = estimate("2x3 --preparation modified --json")
    assert report["formula"]["preparation_depth"] is report["formula"]["total_depth"] is None
    own = fh.estimate_resources(ansatz(2, 3), preparation="modified")
    assert report["total"] == own.total._asdict() != estimate("2x3 --json")["total"]


def test_encodings_beside_the_paper(estimate):
    report = estimate("4x5 --compare encodings --architecture all-to-all --json")
    rows = {row["network"] or row["encoding"]: row for row in report["encodings"]}
    assert rows["columns"]["depth"] == report["layer"]["depth"] == 9
    for name, qubits, depth in (("bvc", 76, 17), ("bksf", 62, 82)):
        assert rows[name]["qubits"] == rows[name]["formula_qubits"] == qubits
        assert rows[name]["depth"] < rows[name]["formula_depth"] == depth
    assert report["crossover"].items() >= {"paper": 8, "columns": 4, "sublattice": 8}.items()
    assert "1x1 has no bonds" in estimate("1x1 --compare encodings")
    rows = estimate("1x4 --boundary periodic --filling 1,1 --compare encodings --json")["encodings"]
    assert all(row["depth"] and row["formula_depth"] is None for row in rows)


def test_a_comparison_stands_alone_unless_more_is_asked(estimate):
    assert "Two-qubit depth" not in estimate("2x3 --compare preparations")
    both = estimate("2x3 --compare Preparations --precision 0.1")
    assert "Wall time" in both and "givens" in both


@pytest.mark.parametrize("format", FORMATS)
def test_files_match_their_samples(estimate, tmp_path, format):
    name = f"report{FORMATS[format].suffixes[0]}"
    estimate("1x2 --architecture line --network columns --precision 0.01 -o", tmp_path / name)
    made, sample = ((folder / name).read_text() for folder in (tmp_path, SAMPLES / "estimate"))
    assert "format_version" in made
    if format == "json":
        assert json.loads(made).keys() >= json.loads(sample).keys()
        assert json.loads(made)["run"] == pytest.approx(json.loads(sample)["run"])
    elif format == "html":
        assert Page(made).rows == Page(sample).rows
    else:
        assert made == sample


def test_python_gives_what_the_command_does(estimate, tmp_path):
    comparison = ResourceComparison([ansatz(2, 3, 2), ansatz(1, 4, 2)], "sycamore")
    assert f"{comparison}\n" == estimate("2x3 1x4 --layers 2 --architecture sycamore")
    report = fh.estimate_resources(ansatz(2, 3, 2), "sycamore")
    assert comparison.reports[0] == report
    assert ["total", str(report.total.depth), "-", ""] in Page(report._repr_html_()).rows
    assert "svg" not in Page(comparison._repr_html_()).tags
    assert report.write(tmp_path / "r.TEX").read_text() == report.render("LaTeX")
    twice = str(ResourceComparison([ansatz(2, 3, 1), ansatz(2, 3, 4)], "line"))
    assert "2x3 #2: 2x3, t = 1, U = 2, 3 up + 3 down, EHV with 4 layers" in twice
    for bad in ([], "2x3", [ansatz(2, 3), None]):
        with pytest.raises(fh.InputError, match="Give an Ansatz"):
            ResourceComparison(bad)
    with pytest.raises(fh.InputError, match="Give a Budget"):
        fh.estimate_resources(ansatz(2, 3), budget=0.01)


def test_a_devices_name_stays_text(tmp_path):
    name = r"=1+1 <script>x</script> | *a* _b_ [c](d) \input{e} 5% & $f$ #g ~~h~~ é Ω"
    device = json.loads((SAMPLES / "device.json").read_text()) | {"name": name}
    (tmp_path / "device.json").write_text(json.dumps(device))
    report = fh.estimate_resources(ansatz(1, 2), device=tmp_path / "device.json")
    pages = Page(report.render("html")), Page(report._repr_html_())
    for page in (*pages, from_markdown(report.render("markdown"))):
        assert f"Device: {name}" in page.text and "script" not in page.tags
    assert next(csv.DictReader(io.StringIO(report.render("csv"))))["device"] == f"'{name}"
    latex = report.render("latex")
    assert r"\textbackslash{}input\{e\} 5\% \& \$f\$ \#g" in latex and "é {[U+03A9]}" in latex


def test_bad_input_is_refused_before_cirq_loads(tmp_path):
    kept = tmp_path / "kept.html"
    kept.write_text("kept")
    refused = {
        "2x2 3x": "Cannot read the lattice '3x'",
        "2x2 3": "Cannot read the lattice",
        f"2x2 40x40 -o {kept} --force": "past the limit",
        f"2x2 -o {kept}": "not a report",
        "4x4 2x2 --filling 5,5": "2x2 holds at most 4",
        "2x2 --precision 0": "precision must be positive",
        "2x2 --noise 2": "error rate must be",
        "2x2 --format pdf": "Choose from: text, json",
        "2x2 --format csv --json": "contradicts",
        "2x2 --compare encoding": "Did you mean encodings",
        f"2x2 -o {tmp_path}/r.pdf": "Cannot tell the format",
        f"2x2 -o {tmp_path}/no/r.md": "does not exist",
    }
    script = f"""
import sys
from fermi_hubbard_cirq.cli import main
for line in {list(refused)!r}:
    try:
        main(["estimate", *line.split()])
    except SystemExit as stop:
        assert stop.code == 2, line
assert not {{"cirq", "openfermion", "numba", "matplotlib"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for message, line in zip(refused.values(), done.stderr.splitlines(), strict=True):
        assert message in line
    assert kept.read_text() == "kept"


def test_counting_loads_no_large_library():
    script = """
import sys
from fermi_hubbard_cirq.cli import main
for line in ("4x4", "3x3 --flux 0.2 --json", "2x4 --precision 0.01"):
    try:
        main(["estimate", *line.split()])
    except SystemExit as stop:
        assert stop.code == 0, line
assert not {"cirq", "openfermion", "numba", "matplotlib"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_only_a_page_draws_a_plot(monkeypatch):
    comparison = ResourceComparison([ansatz(2, 3), ansatz(1, 2)], "line")
    assert comparison.reports  # OpenFermion and Cirq load matplotlib for themselves
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert all(comparison.render(name) for name in FORMATS if name != "html")
    with pytest.raises(ImportError):
        comparison.render("html")
