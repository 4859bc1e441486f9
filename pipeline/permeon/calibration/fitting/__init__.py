"""The fit of a whole coefficient set to the selected points.

`build.build_set` is the entry point. An entry is the dictionary in which a set stores one coefficient.
"""
