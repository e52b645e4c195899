"""Trusted: the exact problem that a certificate is about."""
