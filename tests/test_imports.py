"""Imports point one way, and a run loads nothing heavy that it does not need."""

import ast
import os
import subprocess
import sys
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import verified

CHECKOUT = Path(__file__).resolve().parents[1]


def within(name, *packages):
    return any(name == package or name.startswith(package + ".") for package in packages)


def imports_of(folder):
    """Yield everything that a package imports, also inside functions and for type checking."""
    files = list((CHECKOUT / folder).rglob("*.py"))
    assert files
    for file in files:
        package = ".".join(file.relative_to(CHECKOUT).parts[:-1])
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def modules_loaded_by(script, folder):
    script += "\nimport sys; print(*sys.modules)"
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    done = subprocess.run([sys.executable, "-c", script], cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].decode().split())


@pytest.mark.parametrize("package", ["problem", "arithmetic", "check"])
def test_the_trusted_packages_import_no_front_end_report_or_command(package):
    allowed = [
        f"verified.{name}"
        for name in ("problem", "arithmetic", "check", "errors", "memory", "progress", "wording")
    ]
    ours = {name for name in imports_of(f"verified/{package}") if within(name, "verified", "exact")}
    assert {name for name in ours if not within(name, *allowed)} == set()


def test_the_packages_import_each_other_without_a_circle():
    folders = [path.name for path in (CHECKOUT / "verified").iterdir() if (path / "__init__.py").exists()]
    uses = {
        folder: {name.split(".")[1] for name in imports_of(f"verified/{folder}") if within(name, "verified")}
        for folder in folders
    }
    order = list(TopologicalSorter({name: used - {name} for name, used in uses.items()}).static_order())
    assert order.index("check") < order.index("propose") < order.index("api") < order.index("cli")
    assert not uses["certificate"] & {"propose", "report", "api"}


def test_a_class_name_belongs_to_one_class():
    trees = (ast.parse(file.read_bytes()) for file in (CHECKOUT / "verified").rglob("*.py"))
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_exact_shares_no_numerical_code():
    allowed = ["verified.errors", "verified.cli.exact"]
    numerical = {name for name in imports_of("exact") if within(name, "verified", "numpy", "scipy", "flint")}
    assert {name for name in numerical if not within(name, *allowed)} == set()


def test_the_package_itself_imports_no_numpy(tmp_path):
    script = "import verified.errors, verified.__main__; verified.__main__.main(['certify', '--help'])"
    assert not {"numpy", "flint"} & modules_loaded_by(script, tmp_path)


def test_the_sonar_commands_import_nothing_heavy(tmp_path):
    script = (
        "from verified.__main__ import main\n"
        "assert main('certify --dataset sonar --out c.json'.split()) == main(['audit', 'c.json']) == 0"
    )
    heavy = {"sympy", "matplotlib", "dask", "distributed", "sklearn", "pandas"}
    assert not heavy & modules_loaded_by(script, tmp_path)


def test_the_public_names_exist_and_no_module_shadows_one():
    for name in verified.__all__:
        assert getattr(verified, name).__name__ == name
        assert not (CHECKOUT / "verified" / f"{name}.py").exists() and name not in os.listdir(
            CHECKOUT / "verified"
        )
    assert not hasattr(verified, "no_such_name")
