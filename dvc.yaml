# Written by `make sync` from pipeline/permeon/workspace/templates/dvc.yaml.in.
stages:
  fetch:
    cmd: python -m permeon.stages.fetch
    deps:
      - pipeline/permeon/calibration/fetch.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/fetch.py
    params:
      - workbook
    outs:
      # Without persist, DVC would delete a user's own copy before the stage runs.
      - data/raw/kwr_lab_database_20160703.xlsx:
          persist: true
  ingest:
    cmd: python -m permeon.stages.ingest
    deps:
      - data/raw/kwr_lab_database_20160703.xlsx
      - data/raw/chemicals
      - data/raw/field
      - data/raw/lab
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/fetch.py
      - pipeline/permeon/calibration/ingest.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/sheets.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/workbook.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/ingest.py
      - pipeline/permeon/tables
    outs:
      - data/processed/ingested
  validate:
    cmd: python -m permeon.stages.validate
    deps:
      - data/processed/ingested
      - data/raw/corrections.yaml
      - pipeline/permeon/calibration/corrections.py
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/findings.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/schemas.py
      - pipeline/permeon/calibration/sheets.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/validate.py
      - pipeline/permeon/tables
    params:
      - corrections
    outs:
      - data/processed/validated
      - reports/findings.csv:
          cache: false
  select:
    cmd: python -m permeon.stages.select
    deps:
      - data/processed/ingested
      - data/processed/validated
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/duplicates.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/select.py
      - pipeline/permeon/calibration/selection.py
      - pipeline/permeon/calibration/series.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients/model.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/select.py
      - pipeline/permeon/tables
    params:
      - select
    outs:
      - data/processed/selected
  fit:
    cmd: python -m permeon.stages.fit
    deps:
      - data/processed/ingested
      - data/processed/validated
      - data/processed/selected
      - pipeline/permeon/calibration/build.py
      - pipeline/permeon/calibration/censored.py
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/duplicates.py
      - pipeline/permeon/calibration/field.py
      - pipeline/permeon/calibration/fit.py
      - pipeline/permeon/calibration/forms.py
      - pipeline/permeon/calibration/holdout.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/selection.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients/model.py
      - pipeline/permeon/coefficients/published.py
      - pipeline/permeon/coefficients/schema.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/fit.py
      - pipeline/permeon/tables
      - pipeline/permeon/version.py
    params:
      # A set records the parameters that shaped it.
      - corrections
      - select
      - fit
    outs:
      - models/as_recorded.json:
          cache: false
      - models/candidate.json:
          cache: false
  evaluate:
    cmd: python -m permeon.stages.evaluate
    deps:
      - data/processed/ingested
      - data/processed/selected
      - data/raw/corrections.yaml
      - models/as_recorded.json
      - models/candidate.json
      - pipeline/permeon/calibration/corrections.py
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/duplicates.py
      - pipeline/permeon/calibration/evaluate.py
      - pipeline/permeon/calibration/forms.py
      - pipeline/permeon/calibration/holdout.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/select.py
      - pipeline/permeon/calibration/selection.py
      - pipeline/permeon/calibration/series.py
      - pipeline/permeon/calibration/sheets.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients/model.py
      - pipeline/permeon/coefficients/published.py
      - pipeline/permeon/coefficients/registry.py
      - pipeline/permeon/coefficients/schema.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/evaluate.py
      - pipeline/permeon/tables
    params:
      - select
      - fit
    outs:
      - reports/correction_effects.csv:
          cache: false
      - reports/comparison.csv:
          cache: false
      - reports/plots/kpw.csv
      - reports/plots/dp.csv
    metrics:
      - reports/metrics.json:
          cache: false
  field:
    cmd: python -m permeon.stages.field
    deps:
      - data/processed/validated
      - models/as_recorded.json
      - models/candidate.json
      - pipeline/permeon/calibration/censored.py
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/duplicates.py
      - pipeline/permeon/calibration/field.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/user_tables.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients/model.py
      - pipeline/permeon/coefficients/published.py
      - pipeline/permeon/coefficients/registry.py
      - pipeline/permeon/coefficients/schema.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/field.py
      - pipeline/permeon/tables
    params:
      - field
    outs:
      - reports/plots/field.csv
    metrics:
      - reports/field.json:
          cache: false
  report:
    cmd: python -m permeon.stages.report
    deps:
      - data/processed/selected
      - data/raw/chemicals
      - data/raw/corrections.yaml
      - models/as_recorded.json
      - models/candidate.json
      - reports/comparison.csv
      - reports/correction_effects.csv
      - reports/field.json
      - reports/findings.csv
      - reports/metrics.json
      - reports/plots/field.csv
      - pipeline/permeon/assessment
      - pipeline/permeon/calibration/corrections.py
      - pipeline/permeon/calibration/dataset.py
      - pipeline/permeon/calibration/params.py
      - pipeline/permeon/calibration/selection.py
      - pipeline/permeon/calibration/sheets.py
      - pipeline/permeon/calibration/yaml_file.py
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients/model.py
      - pipeline/permeon/coefficients/published.py
      - pipeline/permeon/coefficients/registry.py
      - pipeline/permeon/coefficients/schema.py
      - pipeline/permeon/errors.py
      - pipeline/permeon/files.py
      - pipeline/permeon/physics
      - pipeline/permeon/project.py
      - pipeline/permeon/report
      - pipeline/permeon/stages/__init__.py
      - pipeline/permeon/stages/report.py
      - pipeline/permeon/tables
    outs:
      - reports/report.html
plots:
  - reports/plots/kpw.csv:
      template: scatter
      title: log Kpw
      x: predicted
      y: y
      y_label: measured
  - reports/plots/dp.csv:
      template: scatter
      title: log Dp (m2/s)
      x: predicted
      y: y
      y_label: measured
