"""Time and memory, measured in fresh processes. Run with `make benchmark` on an idle machine."""
