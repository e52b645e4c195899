"""The released contract, tested as a user meets it: by `import verified` and by the commands alone.

A later release may add fields, sharpen bounds and reword messages. If a test here fails, mend the product.

A test runs among the frozen files of its `release`. That is the first one, unless its module overrides the
fixture, or it takes a `frozen_KIND` argument: then it runs for each case of that kind in every release.
"""

import json
import runpy
import shlex
import shutil
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import pytest

FROZEN = Path(__file__).resolve().parents[1] / "frozen"
COMMANDS = {
    path.parent.name: json.loads(path.read_bytes()) for path in sorted(FROZEN.glob("*/commands.json"))
}


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def pytest_generate_tests(metafunc):
    for fixture in metafunc.fixturenames:
        if fixture.startswith("frozen_"):
            cases = [
                pytest.param(release, {"name": name, **case}, id=f"{release}-{name}")
                for release, kinds in COMMANDS.items()
                for name, case in kinds.get(fixture.removeprefix("frozen_"), {}).items()
            ]
            assert cases, fixture  # pytest would only skip the test
            metafunc.parametrize(("release", fixture), cases)


@pytest.fixture
def release():
    return "30b54e5"


@pytest.fixture
def commands(release):
    return COMMANDS[release]


@pytest.fixture(autouse=True)
def frozen(release, tmp_path, monkeypatch):
    """A copy of the frozen files but the studies, entered at certificates/ by a user without a key."""
    copy = tmp_path / "frozen"
    ignore = shutil.ignore_patterns("studies")
    shutil.copytree(FROZEN / release, copy, ignore=ignore, copy_function=shutil.copyfile)
    (copy / "throwaway_key").chmod(0o600)
    monkeypatch.chdir(copy / "certificates")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.delenv("VERIFIED_PASSPHRASE", raising=False)
    return copy


@pytest.fixture
def studies(release, frozen):
    shutil.copytree(FROZEN / release / "studies", frozen / "studies")


@pytest.fixture
def run(capsys, monkeypatch):
    """Run `python -m LINE` in this process."""

    def run(line):
        module, *words = shlex.split(line)
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", [module, *words])
        status = 0
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".* found in sys.modules", RuntimeWarning)
                runpy.run_module(module, run_name="__main__", alter_sys=True)
        except SystemExit as stop:
            status = stop.code or 0
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def cut_to():
    """Cut a JSON value down to the fields of a released one, so that comparing them allows additions."""

    def cut_to(released, value):
        if isinstance(released, dict) and isinstance(value, dict):
            return {name: cut_to(released[name], value[name]) for name in released if name in value}
        return value

    return cut_to
