"""Every writer shows a document's text as it is, whatever a user put there."""

import csv
import io
import re
from xml.etree import ElementTree

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from fermi_hubbard_cirq.display.document import Document, Drawing, Facts, Lines, Picture, Table
from fermi_hubbard_cirq.display.figures import Axis, Figure, Mark, Plot, Style
from fermi_hubbard_cirq.display.grids import Disc, Grid, grid_svg
from fermi_hubbard_cirq.display.markup import as_csv, as_latex, as_markdown, markdown_image
from fermi_hubbard_cirq.display.page import as_fragment, as_page
from fermi_hubbard_cirq.display.text import as_text
from tests.display.reading import Page, from_markdown

PIECES = [
    *"<>&|*_`~#$%^\\{}[]()!\"'=+-@:;,. éΩ",
    *("a", "1", "<b>", "</td>", "&amp;", "[b]", ":smile:", "1. ", "---", r"\input", "![a](b)"),
]
AWKWARD = r"=1+1 <script>x</script> | *a* _b_ [c](d) \input{e} 5% & $f$ #g ~~h~~ :smile: é Ω"
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join)
TEXTS = TEXTS.map(lambda text: " ".join(text.split())).filter(bool)
quickly = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def everywhere(text):
    """The text stands in eight places."""
    table = Table([text, "n"], [[text, 1234], ["label", text]], notes=[text])
    return Document(text, [Lines([text]), table, Facts({text: text})])


@pytest.mark.parametrize(
    "read",
    [lambda made: Page(as_fragment(made)), lambda made: from_markdown(as_markdown(made))],
    ids=["html", "markdown"],
)
@quickly
@given(TEXTS)
@example(AWKWARD)
@example("1. first")
@example("- dash")
def test_text_adds_no_markup(read, text):
    page, plain = read(everywhere(text)), read(everywhere("PLAIN"))
    assert page.tags == plain.tags and plain.text.count("PLAIN") == 8
    assert page.text == plain.text.replace("PLAIN", text)
    assert page.rows == [[text, "n"], [text, "1,234"], ["label", text]]


@pytest.mark.parametrize("text", [AWKWARD, "[bold]a[/bold]", "long " * 200 + "end"])
def test_a_cell_of_plain_text_is_whole(text):
    lines = as_text(Document("t", [Table(["a", "b"], [[text, 10**6]])])).splitlines()
    assert lines[-1].startswith(text) and lines[-1].endswith(" 1,000,000")


@quickly
@given(st.lists(st.sampled_from([*PIECES, "\n", "\r", "\t"]), max_size=6).map("".join))
@example("\r=1")
@example("a\r=1")
def test_a_spreadsheet_reads_one_cell_and_no_formula(text):
    made = as_csv([{"name": text, "energy": -1.25, "none": None}])
    (row,) = csv.DictReader(io.StringIO(made, newline=""))
    is_formula = text.lstrip()[:1] in tuple("=+-@")
    assert list(row.values()) == ["'" * is_formula + text, "-1.25", "", "1"]


@quickly
@given(st.lists(st.sampled_from([*PIECES, "\n\n", "\0"]), max_size=6).map("".join))
@example(AWKWARD)
def test_latex_gets_no_command_from_text(text):
    def structure(text):
        made = as_latex(Document(f"a{text}a", [Table(["h", "n"], [[f"a{text}a", 1]])]))
        escaped = r"\\[#$%&_{}]|\\text(backslash|asciitilde|asciicircum)\{\}|\$[<>|](\^\d)?\$"
        made = re.sub(rf"{escaped}|\{{[][*]\}}|\{{\[U\+\w+\]\}}", "", made)
        return re.findall(r"\\[a-z]*|[][#$%&_{}^~<>|*\n\0Ω]", made)

    assert structure(text) == structure("")


def test_a_long_latex_table_becomes_several_floats():
    rows = [["group"], *([f"  row {k}", k] for k in range(100))]
    floats = as_latex(Document("t", [Table(["a", "b"], rows)])).split(r"\begin{table}")[1:]
    assert len(floats) == 3 and all("group &" in each for each in floats)
    assert re.findall(r"row (\d+)", "".join(floats)) == list(map(str, range(100)))


def test_text_in_pictures_stays_text():
    grid = Grid(AWKWARD, "key", AWKWARD, {(0, 0): Disc("0,0", "up", 0)}, {})
    assert AWKWARD in ElementTree.fromstring(grid_svg(grid)).itertext()
    plot = Plot(Axis("x"), Axis("y"), [Mark("<i>$a$", "<i>$b$", 1, style=Style.BARS)])
    pictures = [Picture(AWKWARD, grid), Picture("plot", Figure([plot]))]
    document = Document("t", [Drawing(AWKWARD, grid)], pictures=lambda: pictures)
    page = Page(made := as_page(document))
    assert made.isascii() and not {"script", "i"} & set(page.tags)
    assert all(text in page.text for text in (AWKWARD, "<i>$a$", "<i>$b$"))
    assert f"{AWKWARD}:" in from_markdown(as_markdown(document)).text
    assert from_markdown(markdown_image(AWKWARD, "a b).png")).links == ["a%20b%29.png"]
