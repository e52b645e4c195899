"""A fitted model as an exact statement: what was to be minimized, and what the library stored."""
