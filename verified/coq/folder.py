"""Writing a folder that builds by itself."""

from collections.abc import Iterator
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from verified.coq.export import Export
from verified.coq.source import files_of
from verified.errors import InputError
from verified.files import write_atomically

_MARK = Path("proofs/checker/statement.v")  # by which an earlier export is known


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a file of the user's own could be overwritten."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write {folder}: it is not a folder")
    is_export = (folder / _MARK).is_file() and (folder / "theorem.v").is_file()
    if folder.is_dir() and any(folder.iterdir()) and not is_export:
        raise InputError(f"cannot write {folder}: it is neither empty nor an earlier export")


def write_folder(export: Export, folder: Path) -> None:
    """Files that have not changed are left alone, so that `make` need not compile the library again."""
    check_folder(folder)
    contents = {Path(name): text.encode() for name, text in files_of(export).items()}
    contents.update(_library(files(__package__) / "proofs", Path("proofs")))
    if _MARK not in contents:
        raise InputError("this installation of verified lacks its Coq files; install it again")
    for name, content in contents.items():
        path = folder / name
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {path.parent}: {error.strerror}") from None
        if not path.is_file() or path.read_bytes() != content:
            write_atomically(path, content)


def _library(source: Traversable, target: Path) -> Iterator[tuple[Path, bytes]]:
    for entry in source.iterdir() if source.is_dir() else ():
        if entry.is_dir() and entry.name != "examples":
            yield from _library(entry, target / entry.name)
        elif entry.name.endswith((".v", ".sh", "Makefile")):
            yield target / entry.name, entry.read_bytes()
