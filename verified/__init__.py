"""Proved convergence rates of cyclic coordinate descent."""
