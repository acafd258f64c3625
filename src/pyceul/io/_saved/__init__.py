"""The entries of each kind of saved result. They are a promise: see docs/files.md.

A module names every entry that it writes and reads. Entries may be added, as optional ones, but
none may be renamed or change its meaning, whatever becomes of the classes' private attributes.
"""
