"""The data that are timed."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from benchmarks.case import Skipped


def data_file(name: str) -> Path:
    path = Path(os.environ.get("VERIFIED_DATA", ""), name)
    if not path.is_file():
        raise Skipped(f"put the file {name} in a folder and name that in VERIFIED_DATA")
    return path


def noisy(size: int, width: int = 50) -> tuple[Any, Any]:
    """Return Gaussian points labelled by a plane, with noise that flips about one label in seven."""
    random = np.random.default_rng(0)
    points = random.standard_normal((size, width)) / np.sqrt(width)
    scores = points @ random.standard_normal(width) + 0.5 * random.standard_normal(size)
    return points, np.where(scores > 0, 1, -1)


def text(size: int, width: int = 50_000, words: int = 75, classes: int = 2) -> tuple[Any, Any]:
    """Return unit TF-IDF rows of `words` distinct words with Zipf counts, labelled by noisy planes."""
    random = np.random.default_rng(0)
    frequencies = 1 / np.arange(1, width + 1)
    columns, counts = [], []
    for drawn in random.choice(width, (size, 3 * words), p=frequencies / frequencies.sum()):
        last = np.sort(np.unique(drawn, return_index=True)[1])[words - 1]  # the text ends with that many
        used, times = np.unique(drawn[: last + 1], return_counts=True)
        columns.append(used)
        counts.append(times)
    word = np.array(columns, dtype=np.int32)
    values = counts * (1 + np.log((1 + size) / (1 + np.bincount(word.ravel()))))[word]
    values /= np.linalg.norm(values, axis=1, keepdims=True)
    starts = words * np.arange(size + 1, dtype=np.int32)
    points = csr_array((values.ravel(), word.ravel(), starts), (size, width))
    if classes > 2:
        scores = points @ random.standard_normal((width, classes)) + 0.5 * random.standard_normal(
            (size, classes)
        )
        return points, (scores - scores.mean(axis=0)).argmax(axis=1)
    scores = points @ random.standard_normal(width) + 0.5 * random.standard_normal(size)
    return points, np.where(scores > np.median(scores), 1, -1)
