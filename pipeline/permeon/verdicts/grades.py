"""The verdicts and the actions, each worst first."""

VERDICTS = ("pipe fails", "exceeds", "inconclusive", "not assessed", "below norm")
FAILS, EXCEEDS, INCONCLUSIVE, NOT_ASSESSED, BELOW_NORM = range(len(VERDICTS))
ACTIONS = ("replace or protect", "sample the tap", "investigate", "none")
REPLACE, SAMPLE_THE_TAP, INVESTIGATE, NO_ACTION = range(len(ACTIONS))
