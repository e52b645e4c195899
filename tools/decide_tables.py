"""Fit four classifiers to each table of classes in a folder, as it comes, and list undecided predictions.

A table is a LIBSVM file, or has commas. Its classes are in the last column if that has two values, and
otherwise in the first column of text. Only rows with a missing value are left out.
The exit status is 1 if a prediction that is at no tie stays undecided, or if a fit draws a warning.
"""

import argparse
import re
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.datasets import load_svmlight_file
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC, LinearSVC

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import verified
from tests.support.open_rows import open_rows

_MOST_ITERATIONS = 100_000  # LIBSVM may never end on raw columns
MODELS = {
    "LinearSVC": LinearSVC(random_state=0),
    "LinearSVC hinge": LinearSVC(loss="hinge", random_state=0),
    "SVC linear": SVC(kernel="linear", max_iter=_MOST_ITERATIONS),
    "SVC rbf": SVC(max_iter=_MOST_ITERATIONS),
}


def read_table(path: Path) -> tuple[Any, Any] | None:
    """Return the features and the classes, or None if the file is no table of classes."""
    with path.open(encoding="utf-8", errors="replace") as file:
        first_line = file.readline()
    if re.match(r"\S+\s+\d+:", first_line):
        points, labels = load_svmlight_file(str(path))
        return points.toarray(), labels
    if "," not in first_line:
        return None
    has_header = pd.to_numeric(pd.Series(first_line.strip().split(",")), errors="coerce").isna().all()
    table = pd.read_csv(path, header=0 if has_header else None).dropna()
    texts = table.select_dtypes(exclude="number").columns
    label = table.columns[-1] if table.iloc[:, -1].nunique() == 2 else next(iter(texts), None)
    if label is None:
        return None
    return pd.get_dummies(table.drop(columns=label)).to_numpy(float), table[label].to_numpy(str)


def decide(title: str, model: Any, points: Any, labels: Any) -> bool:
    """Print one line, and return whether all is well."""
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(points, labels)
    started = time.process_time()
    result = verified.certify_model(model, points, labels, embed_data=False)
    seconds = time.process_time() - started
    left_open = open_rows(result)
    ties = len(result.nearest.undecided) - sum(map(len, left_open.values()))
    counts = f"{len(labels):>7,} rows {len(result.nearest.different):>6,} differ {ties:>4,} ties"
    print(f"{title:<40}{counts} {seconds:6.1f} s", flush=True)
    for cause, rows in left_open.items():
        print(f"  UNDECIDED, where {cause}: {len(rows):,} rows, from row {rows[0]}")
    return not left_open and not result.warnings


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", metavar="REGEX", help="only fits whose 'file: model' matches")
    arguments = parser.parse_args(argv)
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    outcomes = []
    for path in sorted(each for each in arguments.folder.iterdir() if each.is_file()):
        chosen = [name for name in MODELS if re.search(arguments.only, f"{path.name}: {name}")]
        if chosen and (table := read_table(path)) is not None:
            outcomes += [decide(f"{path.name}: {name}", MODELS[name], *table) for name in chosen]
    print(f"{sum(outcomes)} of {len(outcomes)} fits have every prediction decided, but for ties.")
    return int(not outcomes or not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
