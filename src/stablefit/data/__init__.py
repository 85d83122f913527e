"""Reading users' files.

`sheets` turns a file into rows, and `layout` finds the table in them, which is one of `grids`. `columns`
reads the chosen columns, through `numbers`, `dates` and `calendars`. `timeline` puts the rows in order, and
`reader` is the way in. Parsing is left to pyarrow and pandas wherever a file is plain.
"""
