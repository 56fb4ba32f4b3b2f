"""Reading the manual: its pages, their code blocks, links and sections."""

import re
from collections import Counter
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.imports import ROOT

MANUAL = sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))
PAGES = ["README.md", "CHANGELOG.md", *MANUAL]
NOTEBOOKS = sorted(f"notebooks/{path.name}" for path in (ROOT / "notebooks").glob("*.ipynb"))

_MARKDOWN = MarkdownIt("commonmark").enable("table")


class Block(NamedTuple):
    language: str
    text: str
    line: int  # of the opening fence, from 1
    lead_in: str  # the paragraph or heading before it


def read(page):
    return (ROOT / page).read_text("utf-8")


def blocks(markdown):
    lead_in = ""
    for token in _MARKDOWN.parse(markdown):
        if token.type == "inline":
            lead_in = token.content
        elif token.type in ("fence", "code_block"):
            yield Block(token.info.strip(), token.content, token.map[0] + 1, lead_in)
            lead_in = ""


def _inline(markdown):
    return [child for token in _MARKDOWN.parse(markdown) for child in token.children or ()]


def code_spans(markdown):
    return [token.content for token in _inline(markdown) if token.type == "code_inline"]


def links(markdown):
    """The targets of links and pictures."""
    targets = (token.attrs.get("href") or token.attrs.get("src") for token in _inline(markdown))
    return list(filter(None, targets))


def anchors(markdown):
    """The anchor of each heading, as GitHub makes it."""
    tokens, seen = _MARKDOWN.parse(markdown), Counter()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            title = "".join(child.content for child in tokens[index + 1].children)
            name = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
            yield f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1


def sections(markdown):
    """The text under each heading, by its title."""
    parts = re.split(r"^#+ (.*)\n", markdown, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))
