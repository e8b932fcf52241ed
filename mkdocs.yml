site_name: The emd manual
theme:
  name: readthedocs
  # Its default would load a script from another site.
  highlightjs: false
use_directory_urls: false
exclude_docs: |
  *.py
  *.sh
  __pycache__
hooks:
  - docs/site_hooks.py
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [emd-py/python]
          options:
            docstring_style: numpy
            extensions: [docs/site_hooks.py]
            docstring_options: { warnings: false }
            docstring_section_style: list
            show_source: false
            show_root_heading: true
            show_bases: false
            inherited_members: false
            filters: ["!^_"]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorial: [install.md, tutorial.md]
  - How-to: [methods.md, recipes.md, python.md, other-tools.md, comparing.md, forecasting.md, streaming.md]
  - Reference:
      - command.md
      - options.md
      - python-reference.md
      - files.md
      - plots.md
      - hilbert.md
      - features.md
      - trends.md
      - denoising.md
      - cycles.md
      - holospectrum.md
      - vmd.md
      - images.md
      - glossary.md
      - citing.md
  - Explanation: [sifting.md, how-methods-work.md, benchmarks.md]
