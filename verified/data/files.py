"""Labelled examples from a LIBSVM or CSV file."""

from pathlib import Path

from verified.data.content import read_content
from verified.data.libsvm import read_libsvm
from verified.data.loaded import LoadedExamples, assemble
from verified.data.messages import naming_file
from verified.data.options import ReadOptions
from verified.data.text import decode, split_lines

_DEFAULTS = ReadOptions()


def read_examples(path: str | Path, options: ReadOptions = _DEFAULTS) -> LoadedExamples:
    """Return the exact examples of a file ("-" is standard input), or raise InputError."""
    notes: list[str] = []
    with naming_file(path):
        lines = split_lines(decode(read_content(path, notes), options.encoding, notes))
        return parse_examples(lines, options, notes)


def parse_examples(lines: list[str], options: ReadOptions, notes: list[str]) -> LoadedExamples:
    return assemble(*read_libsvm(lines, options, notes), options, notes)
