"""Fits of Kpw and Dp to the raw readings of a run, and the reasons that the readings may not determine them."""
