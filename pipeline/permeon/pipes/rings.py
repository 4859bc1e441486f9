"""The rubber ring that Permeon assumes in a joint, since neither PCD 5 nor a register gives its size."""

RUBBER = "EPDM"  # It lets more through than SBR.
RING_THICKNESS_MM = 3.0  # from the bore outward
RING_PATH_MM = 5.0  # the length of the way through it
