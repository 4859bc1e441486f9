# How to read the invented export.csv. Give it with --profile.
columns:
  Station Code: well
  Collected: date
  Analyte Name: chemical
  Reported Result: value
  UoM: unit
  Aquifer: filter
keep:
  Purpose: Routine
