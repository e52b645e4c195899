"""Formats that people have and the readers do not take, by name and with a way on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from verified.data.messages import Fixable
from verified.data.xlsx import looks_like_xlsx
from verified.errors import InputError
from verified.wording import Message, Option, Text

_SIGNATURES: dict[bytes, Text] = {
    rb"%%MatrixMarket": "a Matrix Market file, which holds one matrix and no labels, a or bounds "
    "(scipy.io.mmread reads it)",
    rb"(\*.*\n)*NAME\b(?s:.*?)\nROWS\b": "an MPS or QPS file, of general constraints rather than a box",
    rb"(?i)(\\.*\n|\s)*+(minimize|maximize)\s": "an LP file, of general constraints rather than a box",
    rb"MATLAB 7\.3": "a MATLAB file of version 7.3 (save it with -v7)",
    rb"# Created by Octave": "Octave's text format (save it with -v7)",
    rb"\x89HDF": "an HDF5 file",
    rb"\x93NUMPY": "one NumPy array",
    rb"PAR1": "a Parquet file",
    rb"ARROW1|FEA1": "an Arrow or Feather file",
    rb"RD[ABX][23]\n|X\n\0\0\0": "an R data file",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded",
    rb"SQLite format 3": "an SQLite database",
    rb"\$FL[23]": "an SPSS file",
    rb"<stata_dta>": "a Stata file",
    rb"HEADER RECORD\*|\0{12}\xc2\xea\x81\x60": "a SAS file",
    rb"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    rb"PK\x03\x04(?s:.*)xl/": "an Excel workbook",
    rb"PK\x03\x04(?s:.{26})mimetypeapplication/vnd\.oasis": "an OpenDocument file",
    rb"PK\x03\x04(?s:.{26})(indices|row)\.npy": "one SciPy sparse matrix (scipy.sparse.load_npz reads it)",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard (unpack it)",
    rb"(?s:.{257})ustar": "a tar archive (unpack it)",
    rb"%PDF-": "a PDF document",
    rb"(?i)\s*<(!doctype html|html)": "a web page (download the raw file)",
    rb"version https://git-lfs": "a Git LFS pointer (fetch the file with git lfs pull)",
}
_NOT_EXAMPLES: dict[bytes, Text] = {
    rb"PK\x03\x04": Message(
        "a zip archive (unpack it; an .npz of a quadratic goes with ", Option("problem"), ")"
    ),
    rb'\s*(\{\s*"|\[\s*[\[{])': Message("JSON, which is read only as a quadratic, with ", Option("problem")),
}
_HEAD = 4096  # bytes, within which every signature lies


@contextmanager
def naming_format(data: bytes, is_quadratic: bool = False) -> Iterator[None]:
    """Where reading fails and the content is of a known format, say that instead."""
    try:
        yield
    except InputError as error:
        if isinstance(error, Fixable) or (looks_like_xlsx(data) and not is_quadratic):
            raise
        way = (
            'state the problem as JSON, .npz or .mat, with "Q", "a" and "upper"'
            if is_quadratic
            else "give the examples as CSV, LIBSVM, ARFF, .xlsx or .mat"
        )
        for signature, name in (_SIGNATURES if is_quadratic else _SIGNATURES | _NOT_EXAMPLES).items():
            if re.match(signature, data[:_HEAD]):
                raise InputError("this is ", name, f"; {way}") from None
        raise
