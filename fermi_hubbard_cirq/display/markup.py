"""A document as CSV, Markdown and LaTeX."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from urllib.parse import quote

from fermi_hubbard_cirq.display.document import (
    FORMAT_VERSION,
    INDENT,
    Block,
    Document,
    Drawing,
    Facts,
    Lines,
    Record,
    Table,
    Value,
)
from fermi_hubbard_cirq.display.grids import grid_text

_PAGE_ROWS = 42
_LATEX = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"${character}$" for character in "<>|"},
    # After the end of a row, LaTeX would read these as its arguments.
    **{character: f"{{{character}}}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
}


def as_csv(records: Sequence[Record]) -> str:
    """`format_version` is the last column, unless the records hold a place for it."""
    stamped = [{**record, "format_version": FORMAT_VERSION} for record in records]
    rows = ([*map(_inert, record.values())] for record in stamped)
    return _csv_line([*stamped[0]]) + "".join(map(_csv_line, rows))


def _csv_line(cells: Sequence[Value]) -> str:
    # The writer quotes a carriage return only if its own lines end with one.
    csv.writer(line := io.StringIO()).writerow(cells)
    return line.getvalue().removesuffix("\r\n") + "\n"


def _inert(value: Value) -> Value:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]", value) else value


def as_markdown(document: Document) -> str:
    head = f"<!-- format_version: {FORMAT_VERSION} -->\n## {_markdown(document.title)}"
    return "\n\n".join([head, *map(_markdown_block, document.blocks)]) + "\n"


def markdown_image(caption: str, name: str) -> str:
    return f"![{_markdown(caption)}]({quote(name)})\n"


def _markdown_block(block: Block) -> str:
    if isinstance(block, Drawing):
        return f"{_paragraph(block.caption)}:\n\n{textwrap.indent(grid_text(block.grid), '    ')}"
    if isinstance(block, Lines | Facts):
        return "\n".join(f"{_indent(line)}- {_paragraph(line)}" for line in block.lines)
    rows = [
        [_markdown(heading) for heading in block.headings],
        [":--" if left else "--:" for left in block.on_the_left],
    ]
    for row, (label, *rest) in zip(block.rows, block.cells, strict=True):
        first = "&emsp;" * bool(_indent(label)) + _markdown(label.strip())
        rows.append([f"**{first}**" if len(row) == 1 else first, *map(_markdown, rest)])
    notes = ["", _paragraph(" ".join(block.notes))] if block.notes else []
    return "\n".join([*(f"| {' | '.join(row)} |" for row in rows), *notes])


def _paragraph(text: str) -> str:
    """At the start of one, a dash, a plus or a number with a stop would begin a list."""
    return re.sub(r"^(?=[-+])|^\d+(?=[.)](?: |$))", r"\g<0>\\", _markdown(text))


def _markdown(text: str) -> str:
    # An underscore inside a word, as in n_x, means nothing to Markdown.
    return re.sub(r"[\\`*\[\]<>|&$~#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))


def _indent(text: str) -> str:
    return INDENT if text.startswith(INDENT) else ""


def as_latex(document: Document) -> str:
    """A float for each table, which needs no package. The first caption has the opening lines."""
    floats = [f"% format_version: {FORMAT_VERSION}"]
    said: list[str] = []
    for block in document.blocks:
        if isinstance(block, Lines | Facts):
            said += (line.strip().removesuffix(".") + "." for line in block.lines)
        elif isinstance(block, Table):
            caption = [f"{document.title}.", *said, *block.notes]
            floats += (_latex_table(block._replace(rows=rows), caption) for rows in _pages(block))
            said = []
    return "\n".join(floats) + "\n"


def _pages(table: Table) -> list[list[Sequence[Value]]]:
    """A float cannot break, so a long table makes several. Each repeats its group's heading."""
    pages: list[list[Sequence[Value]]] = [[]]
    group: list[Sequence[Value]] = []
    for row in table.rows:
        indented = bool(_indent(str(row[0])))
        if len(pages[-1]) + (len(row) == 1) >= _PAGE_ROWS:
            pages.append(group * indented)
        group = [row] if len(row) == 1 else group
        pages[-1].append(row)
    return pages


def _latex_table(table: Table, caption: list[str]) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(cells) + r" \\"

    def heading(text: str, left: bool) -> str:
        parts = r" \\ ".join(map(_latex, text.split("\n")))
        return rf"\shortstack[{'l' if left else 'r'}]{{\strut {parts}}}" if "\n" in text else parts

    rows = [
        line([r"\quad " * bool(_indent(label)) + _latex(label.strip()), *map(_latex, rest)])
        for label, *rest in table.cells
    ]
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{{''.join('l' if left else 'r' for left in table.on_the_left)}}}",
            r"\hline",
            line(list(map(heading, table.headings, table.on_the_left))),
            r"\hline",
            *rows,
            r"\hline",
            r"\end{tabular}",
            rf"\caption{{{_latex(' '.join(caption))}}}",
            r"\end{table}",
        ]
    )


def _latex(text: str) -> str:
    text = " ".join(text.split())  # an empty line would end a caption or a cell
    escaped = "".join(_LATEX.get(character) or _typeset(character) for character in text)
    escaped = re.sub(r"(?<![A-Za-z])n\\_([xy])\b", r"$n_\1$", escaped)
    return re.sub(r"\$\\textasciicircum\{\}(\d)", r"^\1$", escaped)


def _typeset(character: str) -> str:
    """Plain LaTeX stops at a character that it has no font for, so that is given by its code."""
    known = " " <= character <= "~" or ("À" <= character <= "ÿ" and character not in "ÐðÞþ")
    return character if known else f"{{[U+{ord(character):04X}]}}"
