import numpy as np
import pandas as pd
import pytest

from verified.data.files import read_examples
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.wording import with_flags


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a file whose name says nothing about its format."""
    path = tmp_path_factory.mktemp("data") / "input"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def read(saved):
    return lambda content, **options: read_examples(saved(content), ReadOptions(**options))


@pytest.fixture(scope="session")
def table():
    """Spell loaded examples as one "label feature feature ..." a row."""

    def spell(loaded):
        rows = zip(loaded.examples.labels, loaded.examples.features.exact(), strict=True)
        return [" ".join(map(str, [label, *row])) for label, row in rows]

    return spell


@pytest.fixture(scope="session")
def refusal():
    """Return the message, one printable line, with which a call is refused, as a command shows it."""

    def message_of(function, *arguments, **options):
        with pytest.raises(InputError) as caught:
            function(*arguments, **options)
        assert str(caught.value).isprintable()
        return with_flags(caught.value.message)

    return message_of


@pytest.fixture(scope="session")
def passengers():
    """A made-up table with an identifier, names, categories, holes and a column that is mostly empty."""
    random, count = np.random.default_rng(0), 40
    return pd.DataFrame(
        {
            "PassengerId": np.arange(count) + 1,
            "Survived": random.integers(0, 2, count),
            "Name": [f'Example, "{number}"' for number in range(count)],
            "Sex": random.choice(["male", "female"], count),
            "Age": np.where(np.arange(count) % 7 == 3, np.nan, random.integers(2, 140, count) / 2),
            "Ticket": [f"PC {number}" if number % 4 == 0 else str(700 + number) for number in range(count)],
            "Fare": random.integers(20, 200, count) / 4,
            "Cabin": [f"C{number}" if number % 5 == 0 else None for number in range(count)],
            "Embarked": [*random.choice(["S", "C", "Q"], count - 1), None],
        }
    )
