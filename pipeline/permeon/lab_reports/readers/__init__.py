"""One reader for each file format.

A reader finds the cells of a result and hands them on as they stand. It knows the layout and the code lists of its own
format, and asks `parsing` whenever it needs to know whether a text is a value, a unit or a name.

`lab_files` opens a file, and `table_formats` chooses the reader for a table. The layers in `pyproject.toml` list the
formats and the helpers that they share.
"""
