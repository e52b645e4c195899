"""A certificate as a folder of Coq files. Nothing here is trusted: a wrong hint makes the build fail."""
