"""Corrections of the workbook, and checks for wrong units, inconsistencies and duplicates."""
