"""From the readings of a run to its Kpw and Dp, or to the reason that they do not fix them."""
