"""The verdicts and the actions, each worst first."""

VERDICTS = ("pipe fails", "exceeds", "inconclusive", "not assessed", "below norm")
FAILS, EXCEEDS, INCONCLUSIVE, NOT_ASSESSED, BELOW_NORM = range(len(VERDICTS))
ACTIONS = ("replace or protect", "sample the tap", "investigate", "none")
REPLACE, SAMPLE_THE_TAP, INVESTIGATE, NO_ACTION = range(len(ACTIONS))
# A ratio to the norm exceeds above this, so that a limit that is fed back as a concentration does not.
AT_THE_NORM = 1 + 1e-9
