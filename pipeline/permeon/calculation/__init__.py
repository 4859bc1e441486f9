"""Calculate concentrations at the tap, with their bounds and uncertainty. Nothing here gives a verdict."""
