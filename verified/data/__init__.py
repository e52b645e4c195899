"""Trusted: the file readers and the named data sets."""
