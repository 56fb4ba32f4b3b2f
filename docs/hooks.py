"""Give the MkDocs site the repository's layout, so that each relative link works in both."""

from pathlib import Path

from mkdocs.structure.files import File, Files

import fermi_hubbard_cirq as fh

ROOT = Path(__file__).parents[1]
PUBLISHED = [
    "README.md",
    "CHANGELOG.md",
    "CITATION.cff",
    "LICENSE",
    "notebooks/*.ipynb",
    "docs/**/*.md",
    "docs/**/*.png",
    "docs/**/*.svg",
]


def on_files(files, config):
    theme = [file for file in files if file.src_dir != config.docs_dir]
    ours = [
        File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, False)
        for pattern in PUBLISHED
        for path in sorted(ROOT.glob(pattern))
    ]
    return Files([*theme, *ours, File.generated(config, "docs/api.md", content=docstrings())])


def docstrings():
    """A page that mkdocstrings fills with every public name."""
    intro = "# Signatures and docstrings\n\n[Python](python.md) lists these names by topic."
    return "\n\n".join([intro, *(f"::: {fh.__name__}.{name}" for name in fh.__all__)])
