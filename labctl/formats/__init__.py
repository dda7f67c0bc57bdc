"""Other programs' files.

`read` is the way in. A format in `known` recognises itself and states what its columns mean; any other
table has only its header and preamble to say so. `interpret` makes a sweep or a scan of the columns, asking
where it would have to guess, and `plausible` checks the outcome.
"""
