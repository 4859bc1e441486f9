"""Every rule that gives a verdict or an action."""
