"""Each page's examples run in order in an empty folder, and print what the page shows."""

import ast
import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.docs.pages import PAGES, Block, blocks, read
from tests.docs.transcripts import PROGRAM, commands, shows
from tests.imports import ROOT

# Commands that are not run, by a pattern of their arguments. test_reference checks their options.
SKIPPED = {
    r"reproduce(?!.*--dry-run)": "It takes minutes or hours. tests/studies runs a part of it.",
    r"study .*--scheduler": "It needs a cluster. tests/studies starts one.",
}
# Searches that take a minute are run with these options added, and so find a poorer circuit.
SHORTENED = {r"vqe 5x5 .*--max-gates": ["--layers", "3", "--start", "neel", "--max-steps", "2"]}
# The command that reads the files that a page shows but gives no name.
READERS = {
    "docs/analysing-counts.md": "analyse tests/samples/job {}",
    "docs/devices.md": "estimate 1x2 --device {}",
    "docs/studies.md": "study {} --dry-run",
}
PARSERS = {"json": json.loads, "toml": tomllib.loads, "csv": str}
OPTIMISING = {"vqe", "study", "reproduce"}
READING_RESULTS = {"analyse", "observe"}


class Reader:
    """Follows one page. Once it has optimised, results depend on rounding and on shots."""

    def __init__(self, page, command, capsys):
        self.page, self.command, self.capsys = page, command, capsys
        self.names, self.has_optimised, self.differences = {}, False, []
        self.has_chosen_gates = False  # then a run's costs depend on rounding too

    def follow(self, block):
        if block.language == "python":
            self.run_python(block)
        elif block.language in ("console", "sh"):
            for arguments, shown in commands(block):
                if not any(re.match(pattern, shlex.join(arguments)) for pattern in SKIPPED):
                    self.run_command(arguments, shown)
        elif block.language in PARSERS:
            self.save(block)
        else:
            hidden = re.search(rf"^(\$ )?{PROGRAM} ", block.text, re.MULTILINE)
            assert not hidden, f"Mark the block at line {block.line} as console or sh."

    def save(self, block):
        PARSERS[block.language](block.text)
        named = re.search(r"[Ss]ave [^`]*as\s+`([^`]+)`", block.lead_in)
        path = Path(named[1] if named else f"shown.{block.language}")
        path.write_text(block.text, "utf-8")
        if not named and self.page in READERS:
            self.command(*READERS[self.page].format(path).split())

    def run_command(self, arguments, shown):
        is_refused = any(line.startswith("Error:") for line in shown)
        typed = shlex.join(arguments)
        more = [word for key, words in SHORTENED.items() if re.match(key, typed) for word in words]
        out, err = self.command(*arguments, *more, status=2 if is_refused else 0)
        self.has_optimised |= arguments[0] in OPTIMISING
        self.has_chosen_gates |= "--max-gates" in arguments
        varies = self.has_optimised and arguments[0] in OPTIMISING | READING_RESULTS
        varies |= self.has_chosen_gates and "--parameters" in arguments
        if shown and not shows(shown, out, err, figures=not varies):
            self.differences.append(f"$ {PROGRAM} {shlex.join(arguments)}\n{err}{out}")

    def run_python(self, block):
        """An expression whose comment is a number must have that value."""
        source = "\n" * block.line + block.text  # so that a traceback gives the page's line
        for statement in ast.parse(source).body:
            line = source.splitlines()[statement.end_lineno - 1]
            value = re.search(r"  # (-?\d+)$", line)
            if value and isinstance(statement, ast.Expr):
                assert eval(ast.unparse(statement), self.names) == int(value[1]), line
            else:
                exec(compile(ast.Module([statement], []), ROOT / self.page, "exec"), self.names)
        self.capsys.readouterr()


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, command, capsys, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "tests" / "samples", tmp_path / "tests" / "samples")
    monkeypatch.chdir(tmp_path)
    reader = Reader(page, command, capsys)
    for block in blocks(read(page)):
        reader.follow(block)
    if reader.differences:
        pytest.fail("\n".join([f"{page} should show:", *reader.differences]), pytrace=False)


def test_a_stale_example_is_noticed(command, capsys):
    reader = Reader("README.md", command, capsys)
    printed = command("exact", "2x2", "--u", "4").out
    for text in (printed, printed.replace("-2.1027", "-2.1028")):
        reader.follow(Block("console", f"$ {PROGRAM} exact 2x2 --u 4\n{text}", 1, ""))
    assert len(reader.differences) == 1
    with pytest.raises(AssertionError):
        reader.follow(Block("python", "1 + 1  # 3\n", 1, ""))


@pytest.mark.parametrize(
    ("shown", "figures", "expected"),
    [
        ("Note: a\nEnergy  -1.50\nExact energy  -2.0", True, True),
        ("Energy  -1.50\n...", True, True),
        ("Energy  -1.50", True, False),
        ("Note: b\n...", True, False),
        ("Energy  -1.49\n...", True, False),
        ("Energy 2e-05\n...", False, True),
        ("Fidelity  -1.50\n...", False, False),
        ("...\nExact energy  -2.1", False, False),
    ],
)
def test_the_comparison_of_output(shown, figures, expected):
    out = "Energy  -1.50\n\nExact energy  -2.0\n"
    assert shows(shown.splitlines(), out, "Note: a\n", figures=figures) is expected
