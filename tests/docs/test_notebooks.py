"""How the notebooks are stored. `.ci/run` executes them."""

import re

import nbformat
import pytest

import fermi_hubbard_cirq as fh
from tests.docs.pages import NOTEBOOKS, PAGES, blocks, links, read
from tests.imports import PACKAGE, imports


def code_of(path):
    if path in PAGES:
        return "\n".join(block.text for block in blocks(read(path)) if block.language == "python")
    cells = nbformat.reads(read(path), 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "code")


@pytest.mark.parametrize("path", NOTEBOOKS + PAGES)
def test_examples_use_public_names_only(path):
    code = code_of(path)
    assert not [found for found in imports(code) if found.module.startswith(f"{PACKAGE}.")]
    assert set(re.findall(r"\bfh\.(\w+)", code)) <= set(dir(fh))
    assert not re.findall(r"\._[a-z]\w*", code)


@pytest.mark.parametrize("path", NOTEBOOKS)
def test_a_notebook_is_stored_after_one_clean_run(path):
    notebook = nbformat.reads(read(path), 4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    for output in (output for cell in cells for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        output.get("data", {}).pop("image/png", None)
    assert not re.findall(r"/(?:home|root|tmp|Users|var|work)/|site-packages|:\\\\", str(notebook))


def test_the_tutorial_lists_every_notebook():
    listed = [link for link in links(read("docs/tutorial.md")) if link.endswith(".ipynb")]
    assert listed and listed == [f"../{path}" for path in NOTEBOOKS]
