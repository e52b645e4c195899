"""Many certificates at once: planning cells, running them, and keeping them in a folder."""
