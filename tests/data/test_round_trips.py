"""Every ordinary form of the same numbers has the digest of those numbers, and damage never crashes."""

import bz2
import csv
import gzip
import io
import lzma
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from verified.arithmetic.rationals import Rationals
from verified.data.arrays import examples_from_arrays
from verified.data.files import read_examples
from verified.data.quadratic_files import read_quadratic
from verified.data.vectors import read_order, read_points
from verified.errors import InputError
from verified.problem.examples import Examples
from verified.wording import with_flags

DECIMALS = st.just(Decimal(0)) | st.builds(
    lambda digits, power: Decimal(digits).scaleb(power), st.integers(-(10**20), 10**20), st.integers(-25, 5)
)
FLOATS = st.just(0.0) | st.floats(allow_nan=False, allow_infinity=False)
NUMERIC_LABELS = [(["-1", "-1.0"], ["1", "+1"]), (["0"], ["1.0"]), (["1"], ["2"]), (["2"], ["4"])]
TEXT_LABELS = [(["no", " No", "NO "], ["yes", "Yes"]), (["a, b"], ['thé "vert"'])]


@st.composite
def problems(draw, numbers):
    width = draw(st.integers(1, 4))
    signs = draw(st.permutations([-1, 1, *draw(st.lists(st.sampled_from([-1, 1]), max_size=4))]))
    rows = [draw(st.lists(numbers, min_size=width, max_size=width)) for _ in signs]
    exact = Rationals.of([[Fraction(value) for value in row] for row in rows])
    return rows, signs, Examples(exact, np.array(signs, dtype=np.int8)).compact.digest


def spelled_labels(draw, signs, choices):
    spellings = draw(st.sampled_from(choices))
    return [draw(st.sampled_from(spellings[sign > 0])) for sign in signs]


def spelled_number(draw, value):
    return format(value, draw(st.sampled_from(["f", "e", "E", "+f"])))


def as_bytes(draw, lines):
    ending = draw(st.sampled_from(["\n", "\r\n", "\r", "\n\n"]))
    text = ending.join(lines) + draw(st.sampled_from(["", ending]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]))
    return draw(st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]))(text.encode(encoding))


@given(problems(DECIMALS), st.data())
def test_libsvm(read, problem, data):
    (rows, signs, digest), draw = problem, data.draw
    base, step = draw(st.sampled_from([(0, 1), (1, 1), (7, 10**6)]))
    lines = []
    for row, label in zip(rows, spelled_labels(draw, signs, NUMERIC_LABELS), strict=True):
        kept = [(index, value) for index, value in enumerate(row) if value or draw(st.booleans())]
        pairs = [f"{base + step * index}:{spelled_number(draw, value)}" for index, value in kept]
        fields = [label, *draw(st.sampled_from([[], ["qid:3"]])), *draw(st.permutations(pairs))]
        lines.append(draw(st.sampled_from(" \t")).join(fields) + draw(st.sampled_from(["", " ", " # 9:9"])))
    stated = None if any(map(any, rows)) else "libsvm"
    assert read(as_bytes(draw, lines), format=stated).examples.digest == digest


@given(problems(DECIMALS), st.data())
def test_csv(read, problem, data):
    (rows, signs, digest), draw = problem, data.draw
    delimiter, decimal = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(".,"))
    position = draw(st.integers(0, len(rows[0])))
    table = [[spelled_number(draw, value).replace(".", decimal) for value in row] for row in rows]
    for cells, label in zip(table, spelled_labels(draw, signs, NUMERIC_LABELS + TEXT_LABELS), strict=True):
        cells.insert(position, label)
    header = ["Label" if column == position else f"x{column}" for column in range(len(table[0]))]
    above = draw(st.sampled_from([[], [header], [["A title"], [""] * len(header), header]]))
    text = io.StringIO()
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(above + table)
    content = as_bytes(draw, text.getvalue().splitlines())

    options = {"label_column": str(position + 1), "header": bool(above), "decimal": decimal}
    assert read(content, delimiter=delimiter, **options).examples.digest == digest
    # Without options the reader may ask for one, but may never give other numbers.
    try:
        assert read(content, label_column=None if above else str(position + 1)).examples.digest == digest
    except InputError as error:
        assert any(flag in with_flags(error.message) for flag in ("--decimal", "--header", "--delimiter"))


@given(problems(DECIMALS), st.data())
def test_arff(read, problem, data):
    (rows, signs, digest), draw = problem, data.draw
    names = draw(st.sampled_from([["no", "yes"], ["0", "1"], ["'a, b'", "'it\\'s 5%'"], ["-1", '"1"']]))
    position = draw(st.integers(0, len(rows[0])))
    lines = [f"@attribute x{column} numeric" for column in range(len(rows[0]))]
    lines.insert(position, f"@attribute Class {{{','.join(names)}}}")
    lines = ["% remark", "@relation r", *lines, "@data"]
    for row, sign in zip(rows, signs, strict=True):
        cells = [(spelled_number(draw, value), value == 0) for value in row]
        cells.insert(position, (names[sign > 0], sign < 0))
        pairs = [f"{column} {cell}" for column, (cell, is_implied) in enumerate(cells) if not is_implied]
        lines.append(draw(st.sampled_from([",".join(cell for cell, _ in cells), f"{{{', '.join(pairs)}}}"])))
    assert read(as_bytes(draw, lines)).examples.digest == digest


@given(problems(FLOATS))
def test_floats_in_memory_and_written_out_in_full(read, problem):
    rows, signs, digest = problem
    array = np.array(rows)
    for features in (rows, array, sparse.csr_matrix(array), sparse.lil_array(array), pd.DataFrame(array)):
        examples = examples_from_arrays(features, signs).examples
        assert examples.digest == digest
        assert examples.features.fractions is None
    lines = [
        " ".join([str(sign), *(f"{index}:{Decimal(value)}" for index, value in enumerate(row))])
        for sign, row in zip(signs, rows, strict=True)
    ]
    assert read("\n".join(lines)).examples.digest == digest


def archived(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


SAMPLES = [
    b"1 0:1 1:0.5 2:3\n-1 qid:1 0:2 2:1e3 # c\n",
    b'T\n,u,v,kind\n0,0.5,"2",a\n1,3,4,b\n2,5,6,a\n',
    b"0,5;2;1\n3;4;0\n5;6;1\n",
    b'{"Q": [[1, 0], [0, 1]], "a": [1, "1/3"], "upper": null}',
    b"[[2, 0, 1]]",
    b"@relation r\n@attribute u real\n@attribute c {a,'b'}\n@data\n1,a\n{0 2,1 'b'}\n",
    b'"u" "c" "label"\n"1" 0.5 x a\n"2" NA y b\n"3" 2 x b\nend\n',
    archived(np.save, np.arange(3)),
    archived(np.savez, Q=np.eye(2), a=1, upper=1),
    archived(np.savez_compressed, Q=np.eye(2), a=1, upper=1),
]
PIECES = st.binary(max_size=2) | st.sampled_from([bytes([byte]) for byte in b'\n\t ,;:"#[]{}()-.e09'])


@given(st.sampled_from(SAMPLES), st.data())
def test_damaged_files_are_read_or_refused_in_one_line(saved, sample, data):
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(sample)))
        sample = sample[:at] + data.draw(PIECES) + sample[at + data.draw(st.integers(0, 2)) :]
    for reader in (read_examples, read_quadratic, read_points, read_order):
        try:
            reader(saved(sample))
        except InputError as error:
            assert str(error).isprintable()
