"""The reference pages list all that the product has, and the manual names nothing that it lacks."""

import importlib
import re

import pytest
import typer

import fermi_hubbard_cirq as fh
from fermi_hubbard_cirq.ansatz.catalogue import KINDS, NETWORKS
from fermi_hubbard_cirq.cli.commands import app
from fermi_hubbard_cirq.hardware.architectures import ARCHITECTURES
from fermi_hubbard_cirq.hardware.gatesets import GATESETS
from fermi_hubbard_cirq.vqe.optimizers import OPTIMIZERS
from tests.docs.pages import PAGES, blocks, code_spans, links, read, sections
from tests.docs.transcripts import PROGRAM, commands
from tests.imports import PACKAGE, sources

COMMANDS = typer.main.get_command(app).commands
SECTIONS = sections(read("docs/commands.md"))
GROUPS = {f"#{title.lower().replace(' ', '-')}": title for title in SECTIONS if "options" in title}


def options_of(name):
    return {flag for option in COMMANDS[name].params for flag in option.opts if flag[0] == "-"}


def rows(markdown):
    """The cells of each table row that starts with code."""
    lines = (line for line in markdown.splitlines() if line.startswith("| `"))
    return [re.split(r"(?<!\\)\|", line)[1:-1] for line in lines]


def flags(text):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", text))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_section_has_exactly_its_options(name):
    """They are in its own table, or in that of a group which it links to."""
    titles = [name, *(GROUPS[link] for link in links(SECTIONS[name]) if link in GROUPS)]
    listed = {flag for title in titles for row in rows(SECTIONS[title]) for flag in flags(row[0])}
    assert listed | {"--json"} == options_of(name)


def test_the_overview_has_every_command():
    overview = SECTIONS["Commands"]
    assert [link for link in links(overview) if link[0] == "#"] == [f"#{name}" for name in COMMANDS]
    assert {"--json", "--help", "-h", "--version"} <= flags(overview)


@pytest.mark.parametrize(
    ("flag", "table"),
    [
        ("--ansatz", KINDS),
        ("--network", NETWORKS),
        ("--architecture", ARCHITECTURES),
        ("--gateset", GATESETS),
        ("--optimizer", OPTIMIZERS),
    ],
)
def test_every_choice_is_in_the_manual_and_in_the_help(flag, table):
    listed = (row for row in rows(read("docs/commands.md")) if flag in flags(row[0]))
    assert {frozenset(code_spans(row[1])) for row in listed} == {frozenset(table)}
    (option,) = (option for option in COMMANDS["vqe"].params if flag in option.opts)
    assert set(table) <= set(re.findall(r"[\w-]+", option.help))


def test_the_table_of_files_has_every_format_at_its_version():
    table = [line.split("|")[1:-1] for line in SECTIONS["Files"].splitlines() if line[:2] == "| "]
    listed = {name: int(row[2]) for row in table[1:] for name in code_spans(row[1])}
    unnamed = {int(row[2]) for row in table[1:] if not code_spans(row[1])}
    found, other = {}, set()
    for name, source in sources(PACKAGE).items():
        if re.search(r"^FORMAT_VERSION = ", source, re.MULTILINE):
            module = importlib.import_module(name)
            if hasattr(module, "FORMAT"):
                found[module.FORMAT] = module.FORMAT_VERSION
            else:
                other.add(module.FORMAT_VERSION)
    assert (listed, unnamed) == (found, other)


def test_the_python_page_has_exactly_the_public_names():
    listed = [
        re.match(r"\w+", span)[0]
        for row in rows(read("docs/python.md"))
        for span in code_spans(row[0])
    ]
    assert sorted(listed) == sorted(dir(fh))


@pytest.mark.parametrize("page", PAGES)
def test_commands_and_names_that_a_page_mentions_exist(page):
    """This covers prose and tables, and the commands that are too long to run."""
    spans = code_spans(read(page))
    mentioned = [span.split()[1:] for span in spans if span.startswith(f"{PROGRAM} ")]
    mentioned += [words for block in blocks(read(page)) for words, _ in commands(block)]
    for name, *words in mentioned:
        if name in COMMANDS:
            assert flags(" ".join(words)) <= options_of(name) | {"--help", "-h"}, (name, words)
    assert set(re.findall(r"\bfh\.(\w+)", " ".join(spans))) <= set(dir(fh))
