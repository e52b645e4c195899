"""The data of a study: named data sets, and files that are read once and copied beside the certificates."""

import hashlib
import pickle
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from verified.certificate.problem_json import Source
from verified.data.content import read_content
from verified.data.files import examples_in
from verified.data.loaded import LoadedExamples
from verified.data.messages import naming_file
from verified.data.named import canonical_name, load_dataset
from verified.data.options import ReadOptions
from verified.problem.examples import Examples
from verified.studies.file_names import slug
from verified.wording import Text


@dataclass(frozen=True, eq=False)
class StudyData:
    """`name` goes into file names and `label` is shown. `content` is a file's bytes, for its copy."""

    name: str
    label: str
    loaded: LoadedExamples
    source: Source
    notes: tuple[Text, ...]
    content: bytes | None = None

    @property
    def examples(self) -> Examples:
        return self.loaded.examples

    @cached_property
    def pickled(self) -> bytes:
        """The examples as they travel to a worker with each cell. Pickling exact numbers is slow."""
        return pickle.dumps(self.examples)


def load_study_data(names: Sequence[str], paths: Sequence[str], reading: ReadOptions) -> list[StudyData]:
    """Return the data sets and then the files, each once, with labels that differ."""
    loaded = [_named(name) for name in dict.fromkeys(map(canonical_name, names))]
    shown = {each.source: each.label for each in loaded}
    for path in dict.fromkeys(paths):
        if (data := _from_file(path, reading)).source not in shown:
            loaded.append(data)
            shown[data.source] = path if data.label != path else f"./{path}"
    uses = Counter(each.label for each in loaded)
    return [replace(each, label=shown[each.source]) if uses[each.label] > 1 else each for each in loaded]


def _named(name: str) -> StudyData:
    loaded = load_dataset(name)
    return StudyData(name, name, loaded, Source(dataset=name), ())


def _from_file(path: str, reading: ReadOptions) -> StudyData:
    notes: list[Text] = []
    with naming_file(path):
        content = read_content(path, notes)
        loaded = examples_in(content, reading, notes)
    label = "standard input" if path == "-" else Path(path).name
    # The digest keeps files of one name apart, and with this suffix no copy is taken for a certificate.
    ending = f"-{hashlib.sha256(content).hexdigest()[:12]}.data"
    name = slug(re.sub(f"{re.escape(ending)}$", "", label))
    source = Source(file=name + ending, reading=reading)
    return StudyData(name, label, loaded, source, loaded.notes, content)
