"""A study's folder. Only files that the study itself wrote are ever replaced, moved or removed."""

import os
import re
import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from verified.data.messages import listed
from verified.errors import InputError
from verified.files import write_atomically
from verified.studies.manifest import Manifest, read_manifest, write_manifest

CERTIFICATES, RECORDS, EARLIER = "certificates", "records", "earlier"

_SUBFOLDERS = (CERTIFICATES, RECORDS, EARLIER, "figures", "orders")
_CELL = re.compile(r".+-[0-9a-f]{12}\.json")
_LEFT_BY_A_KILL = re.compile(r"\.verified-[0-9a-f]{16}\.tmp")


class Folder:
    def __init__(self, path: Path, manifest: Manifest) -> None:
        self.path, self._manifest = path, manifest

    def require_free(self, names: Iterable[str]) -> None:
        """Raise InputError if writing one of these files would destroy somebody else's."""
        taken = [
            name
            for name in names
            if (self.path / name).is_symlink()
            or ((self.path / name).exists() and name not in self._manifest.files)
        ]
        if taken:
            raise InputError(
                f"{self.path} holds {listed(taken, 6)}, which this study did not write; "
                "move that away, or use another --out"
            )

    def write(self, name: str, content: bytes) -> None:
        """Write one of the files that the manifest lists. It is listed first, in case of a kill."""
        self.require_free([name])
        if name not in self._manifest.files:
            self._manifest.files.add(name)
            write_manifest(self.path, self._manifest)
        (self.path / name).parent.mkdir(exist_ok=True)
        write_atomically(self.path / name, content)

    def keep_data_copy(self, name: str, content: bytes) -> None:
        path = self.path / CERTIFICATES / name
        if not (path.is_file() and path.read_bytes() == content):
            self.write(f"{CERTIFICATES}/{name}", content)

    def remove_reports(self) -> None:
        """Remove the last run's tables and figures, so that a kill leaves none that is out of date."""
        reports = {name for name in self._manifest.files if not name.startswith(f"{CERTIFICATES}/")}
        for path in (self.path / name for name in reports):
            if path.is_file() and not path.is_symlink():
                path.unlink()
        self._manifest.files -= reports
        write_manifest(self.path, self._manifest)

    def arrange(self, wanted: Collection[str]) -> int:
        """Move the wanted certificates and data into certificates/, and the study's others into earlier/.

        Return how many certificates were set aside.
        """
        current, earlier = self.path / CERTIFICATES, self.path / EARLIER
        for name in wanted:
            _move(earlier / name, current / name)
        recorded = {path.name for path in (self.path / RECORDS).iterdir() if _CELL.fullmatch(path.name)}
        copies = {Path(name).name for name in self._manifest.files if name.startswith(f"{CERTIFICATES}/")}
        moved = {
            name for name in recorded | copies if name not in wanted and _move(current / name, earlier / name)
        }
        return len(moved & recorded)


@contextmanager
def open_folder(path: Path, kind: str, reports: Iterable[str]) -> Iterator[Folder]:
    """Yield the folder, for this process alone, if the study can write these reports without harm."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    with _locked(path):
        manifest = read_manifest(path) or Manifest(kind)
        if manifest.kind != kind:
            raise InputError(f"{path} holds a study of the kind {manifest.kind!r}; use another --out")
        for subfolder in (path / name for name in _SUBFOLDERS):
            if os.path.lexists(subfolder) and not subfolder.is_dir():
                raise InputError(f"{subfolder} is not a folder; move it away, or use another --out")
        folder = Folder(path, manifest)
        folder.require_free(reports)
        write_manifest(path, manifest)
        for name in (CERTIFICATES, RECORDS):
            (path / name).mkdir(exist_ok=True)
            for leftover in (path / name).iterdir():
                if _LEFT_BY_A_KILL.fullmatch(leftover.name):
                    leftover.unlink()
        yield folder


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system drops the lock when the process ends, however it ends."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another study is running in {path}") from None
        yield
    finally:
        os.close(descriptor)


def _move(source: Path, target: Path) -> bool:
    """Move a plain file unless that would replace another one."""
    if source.is_symlink() or not source.is_file():
        return False
    if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == source.read_bytes()):
        return False
    target.parent.mkdir(exist_ok=True)
    source.replace(target)
    return True
