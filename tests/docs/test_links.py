"""Relative links and their anchors resolve."""

import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest

from tests.docs.pages import MANUAL, NOTEBOOKS, PAGES, anchors, links, read
from tests.imports import ROOT


def broken_links(page, markdown):
    for link in links(markdown):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = (ROOT / page).parent / unquote(parts.path) if parts.path else ROOT / page
        anchor = unquote(parts.fragment)
        if not target.exists() or (anchor and anchor not in anchors(read(target))):
            yield link


@pytest.mark.parametrize("page", PAGES)
def test_links_of_a_page(page):
    assert list(broken_links(page, read(page))) == []


@pytest.mark.parametrize("notebook", NOTEBOOKS)
def test_links_of_a_notebook(notebook):
    cells = nbformat.reads(read(notebook), 4).cells
    markdown = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert list(broken_links(notebook, markdown)) == []


def test_the_index_lists_every_page():
    listed = {f"docs/{urlsplit(link).path}" for link in links(read("docs/index.md"))}
    assert set(MANUAL) - listed == {"docs/index.md"}


def test_the_sites_navigation_has_every_page_once():
    listed = re.findall(r"^ +- .*?(\S+\.md)$", read("mkdocs.yml"), re.MULTILINE)
    assert sorted(listed) == sorted([*PAGES, "docs/api.md"])  # docs/hooks.py makes the last


def test_broken_links_are_noticed():
    text = "[a](commands.md#vqe) [b](commands.md#vqf) ![c](none.png) [d](#none) [e](https://x.org)"
    assert list(broken_links("docs/python.md", text)) == ["commands.md#vqf", "none.png", "#none"]
    assert list(anchors("# The paper's `x`, (y)\n## A\n## A")) == ["the-papers-x-y", "a", "a-1"]
