"""Trusted: exact numbers, ball matrices on Arb and on float64, and the definiteness proofs."""
