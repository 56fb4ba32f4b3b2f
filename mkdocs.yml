# The site has the repository's layout (docs/hooks.py), so paths here start at its root.
site_name: fermi-hubbard-cirq
site_description: The 2D Fermi-Hubbard model on quantum computers
site_dir: build/site
use_directory_urls: false  # so that the site opens from disk
hooks: [docs/hooks.py]
watch: [README.md, CHANGELOG.md, fermi_hubbard_cirq]

nav:
  - Home: README.md
  - Contents: docs/index.md
  - Tutorial: docs/tutorial.md
  - How-to guides:
      - docs/gate-budget.md
      - docs/vqe.md
      - docs/time-evolution.md
      - docs/models.md
      - docs/resources.md
      - docs/devices.md
      - docs/backends.md
      - docs/shots-and-noise.md
      - docs/analysing-counts.md
      - docs/mitigation.md
      - docs/twirling.md
      - docs/observables.md
      - docs/studies.md
      - docs/own-circuits.md
  - Explanation:
      - docs/networks.md
      - docs/preparations.md
      - docs/encodings.md
      - docs/gate-sets.md
      - docs/sector-backend.md
      - docs/wick-backend.md
      - docs/mean-field.md
      - docs/reproduction.md
      - docs/architecture.md
  - Reference:
      - docs/commands.md
      - docs/python.md
      - Signatures and docstrings: docs/api.md
      - docs/compiled-files.md
      - docs/conventions.md
      - docs/benchmarks.md
      - CHANGELOG.md

theme:
  name: material
  font: false  # nothing is fetched from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # as on GitHub

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
