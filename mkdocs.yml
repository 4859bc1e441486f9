site_name: Permeon
use_directory_urls: false  # so that the built manual opens from a folder
theme:
  name: material
  font: false  # nothing is fetched
  features: [content.code.copy, navigation.sections]
markdown_extensions: [tables, pymdownx.superfences, {toc: {permalink: true}}]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Tutorials:
      - For the engineer: tutorials/engineer.md
      - For the researcher: tutorials/researcher.md
  - How-to:
      - how-to/use-the-app.md
      - how-to/screen.md
      - how-to/follow-a-site.md
      - how-to/assess.md
      - how-to/read-an-export.md
      - how-to/complaint.md
      - how-to/choose-a-material.md
      - how-to/vapour.md
      - how-to/spread.md
      - how-to/refit.md
      - how-to/add-data.md
      - how-to/fit-raw-readings.md
      - how-to/extend-the-model.md
      - how-to/release-and-audit.md
      - how-to/hand-over.md
      - how-to/use-python.md
      - how-to/move-from-pipepermcalc.md
      - how-to/upgrade.md
  - Explanation:
      - explanation/permeation.md
      - explanation/verdicts.md
      - explanation/clearance.md
      - explanation/methods.md
      - explanation/joint-model.md
      - explanation/corrections.md
      - explanation/accuracy.md
  - Reference:
      - reference/commands.md
      - reference/api.md
      - reference/columns.md
      - reference/tables.md
      - reference/lab-reports.md
      - reference/results.md
      - reference/flags.md
      - reference/sets.md
      - reference/sites.md
      - reference/pipeline.md
      - reference/glossary.md
  - contributing.md
