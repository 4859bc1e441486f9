"""The selection of the rows that enter each fit."""
