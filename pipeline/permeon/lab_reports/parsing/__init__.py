"""The grammar of lab reports, which all readers share.

These modules say what a text means: a value, a qualifier, a unit, a date, a name, a matrix or a header. They know
nothing of files or layouts. A new spelling belongs here, and never in a reader. What every table of Permeon has in
common, such as the spelling of a number, comes from `permeon.tables`.
"""
