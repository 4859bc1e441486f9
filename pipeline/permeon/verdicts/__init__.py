"""Every rule that gives a verdict or an action.

Start with `rules`, which lists the rules of `assess` and `screen` in their order. The choice of material and the
spreading from sediment have verdicts of their own, with their rules in `materials` and `spreading`.
"""
