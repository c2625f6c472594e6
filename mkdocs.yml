# The manual as a site: `mkdocs serve` shows it, and `mkdocs build --strict` checks every link.
site_name: ddtw-music
use_directory_urls: false  # so that site/index.html works without a server
exclude_docs: |
  /*.py
  /images/*.py
  __pycache__/
hooks:
  - docs/hooks.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.footer, navigation.sections, toc.integrate]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/field_comments.py]
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_signature_annotations: true
            show_source: false

nav:
  - index.md
  - Walk-throughs:
      - guide/playing.md
      - guide/class.md
      - guide/finishing.md
      - guide/scripting.md
      - guide/plugging.md
      - guide/dtw.md
  - Comparing:
      - command.md
      - report.md
      - parts.md
      - rhythm.md
      - rehearsals.md
      - viewing.md
      - corpus.md
      - diff.md
  - Files:
      - files.md
      - notation.md
  - Editing:
      - editing.md
      - shaping.md
      - browser.md
      - musescore.md
      - embedding.md
      - serve.md
  - Interface:
      - interface.md
      - api/ddtw_music.md
      - api/ddtw_core.md
      - other-libraries.md
      - upgrading.md
  - Inside:
      - architecture.md
      - algorithm.md
      - pairing.md
      - performance.md
      - README: repository/README.md
