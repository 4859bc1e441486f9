"""Readers of the sources of the calibration: the workbook, added tables and raw readings."""
