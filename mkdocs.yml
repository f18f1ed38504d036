# `make docs` builds the manual into site/. It needs no network, to build or to read.
site_name: Solar-sail momentum management
strict: true
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/hooks.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra:
  generator: false
  polyfills: [site/iframe-worker.js]
extra_css: [site/style.css]

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [src/sail_analysis, src/sail_core, src/sail_engine, src/sail_studies]
          options:
            heading_level: 3
            preload_modules: [sail_engine]
            show_root_heading: true
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            show_signature_annotations: true
            separate_signature: true
            merge_init_into_class: true
            members_order: source

markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start here: index.md
  - Tutorial:
      - install.md
      - first-flight.md
      - own-sail.md
      - earth-orbit.md
  - Fly:
      - running.md
      - scenarios.md
      - steering.md
      - analysis.md
      - long-runs.md
      - recovery.md
      - campaigns.md
      - notebooks.md
  - Describe your vehicle:
      - own-vehicle.md
      - own-files.md
      - orbit.md
      - hardware.md
      - effectors.md
      - free-roll.md
  - Review a design:
      - check.md
      - requirements.md
      - margins.md
  - Bring your own code:
      - own-manager.md
      - own-flight-code.md
      - own-simulator.md
      - contributing.md
  - Work with ROS:
      - external-nodes.md
      - including.md
      - hosts.md
      - onboard.md
      - latency.md
  - Theory:
      - model.md
      - hardware-model.md
      - sunlight.md
      - earth-model.md
      - managers.md
      - learning-filter.md
      - preview-program.md
      - roll-program.md
      - tuning.md
      - check-method.md
      - architecture.md
  - Evidence:
      - results.md
      - mission-results.md
      - validation.md
      - basilisk.md
      - performance.md
  - Reference:
      - glossary.md
      - scenario-keys.md
      - file-formats.md
      - profile-files.md
      - limits.md
      - signals.md
      - topics.md
      - plant-interface.md
      - tolerant-software.md
      - formats.md
      - upgrading.md
      - api.md
