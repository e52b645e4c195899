"""Untrusted: floating-point searches for evidence. A mistake here costs sharpness, never truth."""
