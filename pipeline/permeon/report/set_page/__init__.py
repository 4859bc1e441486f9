"""The page on a coefficient set, which is both the report of a refit and the dossier of a release."""
