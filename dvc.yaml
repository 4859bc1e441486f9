# Written by `make sync` from pipeline/permeon/project/dvc.yaml.in. The stages are those of permeon.stages.
stages:
  fetch:
    cmd: permeon-stage fetch
    deps:
      - pipeline/permeon/calibration
      - pipeline/permeon/files.py
      - pipeline/permeon/stages/fetch.py
    params:
      - workbook
    outs:
      # Without persist, DVC would delete a user's own copy before the stage runs.
      - data/raw/kwr_lab_database_20160703.xlsx:
          persist: true
  ingest:
    cmd: permeon-stage ingest
    deps:
      - data/raw/kwr_lab_database_20160703.xlsx
      - data/raw/chemicals
      - data/raw/curves
      - data/raw/field
      - data/raw/lab
      - data/raw/materials
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/lab_reports
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/ingest.py
      - pipeline/permeon/tables
    params:
      # It names the own groups, and the columns to read as predictors.
      - select
    outs:
      - data/processed/ingested
  curves:
    cmd: permeon-stage curves
    deps:
      # This file alone, so that other data and parameters refit no curve.
      - data/processed/ingested/readings.csv
      - pipeline/permeon/calibration
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/curves.py
      - pipeline/permeon/tables
    outs:
      - data/processed/curves
  validate:
    cmd: permeon-stage validate
    deps:
      - data/processed/curves
      - data/processed/ingested
      - data/raw/corrections.yaml
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/validate.py
      - pipeline/permeon/tables
    params:
      - corrections
    outs:
      - data/processed/validated
      - reports/findings.csv:
          cache: false
  select:
    cmd: permeon-stage select
    deps:
      - data/processed/curves
      - data/processed/ingested
      - data/processed/validated
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/select.py
      - pipeline/permeon/tables
    params:
      - select
      # The form `joint` takes more rows than the others.
      - fit.form
    outs:
      - data/processed/selected
  fit:
    cmd: permeon-stage fit
    deps:
      - data/processed/curves
      - data/processed/ingested
      - data/processed/validated
      - data/processed/selected
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/fit.py
      - pipeline/permeon/tables
      - pipeline/permeon/transport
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
    cmd: permeon-stage evaluate
    deps:
      - data/processed/curves
      - data/processed/ingested
      - data/processed/selected
      - data/raw/corrections.yaml
      - models/as_recorded.json
      - models/candidate.json
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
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
      - reports/plots/held_out.csv
      - reports/metrics.json:
          cache: false
  field:
    cmd: permeon-stage field
    deps:
      - data/processed/validated
      - models/as_recorded.json
      - models/candidate.json
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/field.py
      - pipeline/permeon/tables
      - pipeline/permeon/transport
    params:
      - field
    outs:
      - reports/plots/field.csv
      - reports/field.json:
          cache: false
  report:
    cmd: permeon-stage report
    deps:
      - data/processed/curves
      - data/processed/ingested
      - data/processed/selected
      - data/raw/chemicals
      - data/raw/corrections.yaml
      - data/raw/materials
      - models/as_recorded.json
      - models/candidate.json
      - reports/comparison.csv
      - reports/correction_effects.csv
      - reports/field.json
      - reports/findings.csv
      - reports/metrics.json
      - reports/plots/field.csv
      - reports/plots/held_out.csv
      - pipeline/permeon/arguments.py
      - pipeline/permeon/calculation
      - pipeline/permeon/calibration
      - pipeline/permeon/chemicals
      - pipeline/permeon/coefficients
      - pipeline/permeon/files.py
      - pipeline/permeon/flags.py
      - pipeline/permeon/lab_reports
      - pipeline/permeon/physics
      - pipeline/permeon/pipes
      - pipeline/permeon/report
      - pipeline/permeon/row_flags.py
      - pipeline/permeon/schemas
      - pipeline/permeon/stages/report.py
      - pipeline/permeon/tables
      - pipeline/permeon/transport
    outs:
      - reports/report.html
    metrics:
      # The few that tell what a change means. All others are in reports/metrics.json and reports/field.json.
      - reports/summary.json:
          cache: false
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
