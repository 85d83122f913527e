"""Reading users' files.

`sources`, `text` and `sheets` turn a file into rows, and `layout` finds the table in them. `columns` reads
the chosen columns, through `numbers`, `codes`, `dates` and `calendars`. `reader` prepares the rows for a
fit, and `series` is the way in. Parsing is left to pyarrow and pandas wherever a file is plain.
"""
