"""The stages of a refit, in the order in which they run.

DVC runs each stage from files to files, through the module of the same name in `permeon.stages`.
`permeon.calibration.rebuild` runs those before `fit` in memory.
"""

STAGES = ("fetch", "ingest", "curves", "validate", "select", "fit", "evaluate", "field", "report")
