"""The paper's six data sets, each checked against its pinned SHA-256 wherever it is found."""

import hashlib
import os
from pathlib import Path

import platformdirs

from verified.data.files import examples_in
from verified.data.loaded import LoadedExamples
from verified.data.messages import quoted
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.files import read_at_most, write_atomically
from verified.wording import Text

CHECKSUMS = {
    "sonar": "037cfd45bb601292b0ecfa6d21ac0ebe61564d85cfe6d4dd61f221b9157174c5",
    "heart": "5defa0a4c4c5bdaf3f55ae3828310252e8565c13ee37ce279e0b86d82e7f4ce9",
    "australian": "86799bcc4dbcd41929a514fa181d1c1a40e01f009dee139d4141a194d7ecd9e3",
    "diabetes": "0c07eb4c49e7a8ffb9c9f25095ac3022df2ca85b0dcb7d294c3ddea69f392cba",
    "fourclass": "e27b003cd53d3141f8266b7e1db0d43e69f2824cc94c1d885fb27c8f2145a511",
    "german.numer": "97637cc6b994bd3fa78999c771bc044bea7a0cdf91d43b6ecfd10f7e7c4ebc82",
}
# The digests of their canonical content, by which a name can be checked without the file.
DIGESTS = {
    "sonar": "91a47672f84648b874258177cfe09b6a1c31edfb14d6d86c5d26457dd32c032a",
    "heart": "cfb8b14d673b4f5c96b8b69d1231e20d354d24f6c7153d3c57bbe4120a4d27bf",
    "australian": "09f31fe832a3faca5cb909da27278729dc8863a8199ebd13f702eb681889e805",
    "diabetes": "58f8c3c96bb6a77a17d079868fc3dba7fd2ff6b8d08be2f3a3539321016699a2",
    "fourclass": "c30c4830f258282b156be7be32f2cceb0438a4c761ac55ba0c6e5cf37e17a503",
    "german.numer": "e3ad7c1638f768e1f853908e7683b25394f3fa2b213f2d6cb6463c73fa5b2597",
}
DATASETS = tuple(CHECKSUMS)
BASE_URL = "https://www.csie.ntu.edu.tw/~cjlin/libsvmtools/datasets/binary/"
BUNDLED = Path(__file__).parent / "bundled"

_MAX_SIZE = 2**20  # each of the files is smaller
_TIMEOUT_SECONDS = 30


def canonical_name(name: str) -> str:
    """Return the entry of DATASETS that a name, or the name of its file, stands for."""
    short = name.strip().lower().removesuffix("_scale")
    if short not in CHECKSUMS:
        raise InputError(f"unknown data set {quoted(name)}; the names are {', '.join(DATASETS)}")
    return short


def load_dataset(name: str) -> LoadedExamples:
    """Return exactly the pinned file's examples, from $VERIFIED_DATA, the package, the cache or the web."""
    notes: list[Text] = []
    data = _pinned_bytes(canonical_name(name), notes)
    return examples_in(data, ReadOptions(format="libsvm"), notes)


def _pinned_bytes(name: str, notes: list[Text]) -> bytes:
    file_name, checksum = f"{name}_scale", CHECKSUMS[name]
    own_folder = os.environ.get("VERIFIED_DATA")
    for folder in [Path(own_folder), BUNDLED] if own_folder else [BUNDLED]:
        if (data := _read_if_present(folder / file_name)) is not None:
            if not _matches(data, checksum):
                raise InputError(
                    f"{str(folder / file_name)!r} does not have the pinned SHA-256 of {name}; "
                    "replace it, or read it as a file of your own"
                )
            return data

    cached = platformdirs.user_cache_path("verified") / file_name
    data = _read_if_present(cached)
    if data is not None and _matches(data, checksum):
        return data
    url = BASE_URL + file_name
    try:
        fresh = _download(url, checksum)
    except InputError as error:
        state = "is not on this machine" if data is None else "has a cached copy with a wrong SHA-256"
        raise InputError(
            f"{name} {state}, and {error}; fetch {url} and save it as {str(cached)!r} "
            "or in the folder that VERIFIED_DATA names"
        ) from None
    notes.append(f"downloaded from {url}")
    try:
        cached.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(cached, fresh)
    except (OSError, InputError):
        notes.append("the cache cannot be written, so the next run downloads it again")
    return fresh


def _read_if_present(path: Path) -> bytes | None:
    return read_at_most(path, _MAX_SIZE) if os.path.isfile(path) else None


def _matches(data: bytes, checksum: str) -> bool:
    return hashlib.sha256(data).hexdigest() == checksum


def _download(url: str, checksum: str) -> bytes:
    if os.environ.get("VERIFIED_OFFLINE", "") not in ("", "0"):
        raise InputError("VERIFIED_OFFLINE forbids the download")
    # Imported here because they are slow to load and most runs download nothing.
    import http.client
    import urllib.request

    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
            data: bytes = response.read(_MAX_SIZE)
            cut_short = bool(response.length) and len(data) < _MAX_SIZE
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"the download failed ({str(getattr(error, 'reason', error))[:100]!r})") from None
    if cut_short:
        raise InputError("the download was cut short")
    if not _matches(data, checksum):
        raise InputError("the download does not have the pinned SHA-256")
    return data
