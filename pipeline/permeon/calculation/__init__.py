"""Concentrations at the tap, with their bounds and their uncertainty. This layer calculates, and decides nothing."""
