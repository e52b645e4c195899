"""Trusted: from evidence to claims, one theorem a file."""
