"""What the manual claims comes with its conditions and its credits."""

import inspect
import re

import pytest
import yaml
from markdown_it import MarkdownIt

import fermi_hubbard_cirq as fh
from tests.docs.pages import PAGES, anchors, blocks, links, read, sections
from tests.docs.transcripts import commands

README = read("README.md")
HEADLINES = [line for line in sections(README)["Headline figures"].splitlines() if "| [" in line]


def numbers(text):
    return set(re.findall(r"\d+(?:[.,]\d+)*", text))


def linked_text(link):
    page, anchor = link.split("#")
    markdown = read(page)
    (text,) = (t for title, t in sections(markdown).items() if anchor in anchors(f"# {title}"))
    return text


def unlabelled_times(markdown):
    """Sections that state a measured time, and not its instruction set and threads."""
    prose = re.sub(r"(?s)```.*?```", "", markdown)
    for title, text in sections(prose).items():
        if re.search(r"(?<!within )(?<![\w.])\d[\d.]*\s(ms|s)\b", text) and not (
            re.search(r"AVX2|AVX-512", text) and re.search(r"(one|two|\d)\s+thread", text)
        ):
            yield title


@pytest.mark.parametrize("page", PAGES)
def test_a_time_names_its_instruction_set_and_threads(page):
    assert list(unlabelled_times(read(page))) == []


def test_an_unlabelled_time_is_noticed():
    text = "# A\n11 ms, AVX2\n# B\n1.5 s on one thread\n# C\n3 s on 2 threads with AVX-512\n"
    assert list(unlabelled_times(text)) == ["A", "B"]


def test_the_readme_links_the_paper_and_spells_out_its_ansatz():
    assert "https://arxiv.org/abs/1912.06007" in links(README)
    assert README.partition("EHV")[0].endswith("efficient Hamiltonian variational (")


@pytest.mark.parametrize("page", ["README.md", "docs/networks.md"])
def test_hagge_is_credited(page):
    assert "Hagge" in read(page) and "https://arxiv.org/abs/2001.08324" in links(read(page))


def test_the_headline_for_shots_names_its_classical_start():
    (row,) = (row for row in HEADLINES if "from shots" in row)
    assert "classical two-body start" in row


def test_each_headline_figure_is_in_the_section_that_it_links_to():
    assert HEADLINES
    for row in HEADLINES:
        (link,) = links(row)
        assert numbers(row.split("|", 2)[2]) <= numbers(linked_text(link)), row


def test_the_readmes_two_commands_each_install_what_they_run():
    job, tests = [block for block in blocks(README) if block.language == "sh"][:2]
    for block in (job, tests):
        (line,) = block.text.replace("\\\n", " ").splitlines()
        assert line.startswith("python3 -m venv .venv && . .venv/bin/activate && pip install ")
    (first, _), (second, _) = commands(job)
    assert (first[0], second[0]) == ("vqe", "compile") and "--max-gates" in first
    assert tests.text.endswith('".[dev]" && pytest\n')


def test_the_changelog_and_the_citation_have_this_version():
    assert re.search(r"^## (.*)", read("CHANGELOG.md"), re.MULTILINE)[1] == fh.__version__
    assert yaml.safe_load(read("CITATION.cff"))["version"] == fh.__version__


@pytest.mark.parametrize("name", fh.__all__)
def test_a_docstring_has_nothing_that_the_site_would_hide_as_html(name):
    text = inspect.getdoc(getattr(fh, name))
    tokens = MarkdownIt("commonmark").parseInline(text)[0].children
    assert [token.content for token in tokens if token.type == "html_inline"] == []
