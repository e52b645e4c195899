"""Exact results on small box quadratics. Nothing is imported here, so `exact.oracle` loads without sympy."""
