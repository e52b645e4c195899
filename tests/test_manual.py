"""The README and the tutorials show what their commands print, and the examples work.

A `text` block holds the output of the code block before it. A comment `<!-- rows: A, B -->` between the two
keeps only those rows of a report. Keys and the home folder are masked, and nothing else.

    VERIFIED_REWRITE_MANUAL=1 pytest tests/test_manual.py

writes the output, and the pictures, into the pages. Last digits and slow starts depend on the numerical
libraries and the processor, so a page notes which made it. With any others, only the words are compared.

Coq takes too long for `make test`, so only `make coq-tests`, which sets VERIFIED_COQ, builds the theorem.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import warnings
from importlib.metadata import version
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

from verified.__main__ import main

ROOT = Path(__file__).resolve().parents[1]
REWRITE = bool(os.environ.get("VERIFIED_REWRITE_MANUAL"))
BLOCK = re.compile(
    r"```(?P<language>python|sh)\n(?P<code>.*?)```\n"
    r"(?:\n(?:<!-- rows: (?P<rows>[^\n]*) -->\n)?```text\n(?P<shown>.*?)```\n)?",
    re.DOTALL,
)
STAMP = re.compile(r"\n<!-- The output on this page was made with .* -->\n")
LABEL_WIDTH = 15
BUILDS_A_THEOREM = "make -C "
TUTORIALS = sorted(path.relative_to(ROOT).as_posix() for path in (ROOT / "docs/tutorials").glob("*.md"))


def stamp():
    libraries = [f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn", "python-flint")]
    kernels = sorted(
        {str(each.get("architecture")) for each in threadpool_info() if each["user_api"] == "blas"}
    )
    return f"\n<!-- The output on this page was made with {', '.join(libraries + kernels)}. -->\n"


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[0] == "verified":
        assert main(words[1:]) == (1 if line.endswith("# exits with 1") else 0), line
    elif line.startswith(BUILDS_A_THEOREM):  # with the library that `make proofs` has compiled
        command = [*words, "--no-print-directory", f"LIBRARY={ROOT / 'proofs'}"]
        built = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        print(built[built.rindex("certificate.claimed =") :], end="")
    elif words[0] == "apt-get":  # CI installs these, and has make already
        assert set(words[2:]) - {"make"} <= set(re.findall(r"[\w-]+", (ROOT / ".ci/run").read_text()))
    elif words[0] == "make":  # here it would build an environment, and `make test` would never end
        recipe = re.search(rf"^{words[1]}:.*\n((?:\t.*\n)+)", (ROOT / "Makefile").read_text(), re.MULTILINE)
        for command, arguments in re.findall(r"/verified (\w+) (.*)", recipe[1]):
            run_line(f"verified {command} {arguments}")
    elif words[0] == "pip":  # test_install.py installs the package
        for extra in re.search(r"\[(.*)\]", line)[1].split(","):
            assert f"\n{extra} = [" in (ROOT / "pyproject.toml").read_text()
    elif words != [".", ".venv/bin/activate"]:
        subprocess.run(line, shell=True, check=True)


def excerpt(output, labels):
    """Keep these rows with their headings, and a first line that is a heading. Mark what is left out."""
    lines, found = [], set()
    for number, section in enumerate(output.rstrip("\n").split("\n\n")):
        rows = section.split("\n")
        heading = [rows.pop(0)] if rows[1:] and re.match(r"  \S", rows[1]) else []
        kept, label = [], None
        for row in rows:
            label = row[:LABEL_WIDTH].strip() or label
            found.add(label)
            kept.append(row if label in labels else "  ...")
        lines += [*heading, *kept] if set(kept) != {"  ..."} or (heading and not number) else ["  ..."]
    assert found >= set(labels), output
    return re.sub(r"(  \.\.\.\n)+", "  ...\n", "\n".join(lines) + "\n").removeprefix("  ...\n")


def first_sentence(text):
    return re.sub(r"\. .*", ". ...", text, flags=re.DOTALL)


def words_of(text):
    return re.sub(r"-?\d[\d,.]*(e[-+]?\d+)?", "#", text).split()


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md", *TUTORIALS, "docs/counting.md"])
def test_a_page_shows_what_its_commands_print(name, tmp_path, monkeypatch, capsys):
    pytest.importorskip("sklearn")
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    monkeypatch.setenv("COLUMNS", "100")
    page, names = (ROOT / name).read_text("utf-8"), {}

    def with_output(block):
        if block["code"].startswith(BUILDS_A_THEOREM) and "VERIFIED_COQ" not in os.environ:
            return block[0]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            if block["language"] == "python":
                exec(block["code"], names)
            else:
                for line in block["code"].splitlines():
                    run_line(line)
        printed = re.sub(r"SHA256:\S+", "SHA256:…", capsys.readouterr().out).replace(str(tmp_path), "~")
        warned = [
            f"{each.category.__name__}: {first_sentence(str(each.message))}\n"
            for each in caught
            if each.category.__name__ == "ConvergenceWarning"
        ]
        if block["shown"] is None:
            assert not warned
            return block[0]
        output = "".join(warned) + (excerpt(printed, block["rows"].split(", ")) if block["rows"] else printed)
        return page[block.start() : block.start("shown")] + output + "```\n"

    fresh = STAMP.sub("", BLOCK.sub(with_output, page)) + stamp()
    assert page.count("```text") == sum(block["shown"] is not None for block in BLOCK.finditer(page)) > 0
    if REWRITE:
        (ROOT / name).write_text(fresh, "utf-8")
        for picture in tmp_path.glob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "figures")
    elif page.endswith(stamp()):
        assert page == fresh, "the output has changed; this file's docstring says how to rewrite it"
    else:
        assert words_of(STAMP.sub("", page)) == words_of(STAMP.sub("", fresh))


EXAMPLES = {
    "fitted_pipeline": ["All 45 predictions are the exact SVM's", "Audits: proved proved proved"],
    "contact_problem": ["[4.0, 3.0, 2.0, 1.0]", "[103.0, 102.0, 101.0, 100.0]"],  # the weight above each
    "own_solver": ["as it should be.\nWith step 0.5", "too slow.\n"],
    "referee": ["ACCEPTED", "trusted as", "REJECTED", "FALSE: the opposite of decrease_at_least"],
}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_an_example_prints_what_it_promises(script, tmp_path, monkeypatch, capsys):
    if "sklearn" in script.read_text("utf-8"):
        pytest.importorskip("sklearn")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    printed = capsys.readouterr().out
    assert [text for text in EXAMPLES[script.stem] if text not in printed] == [], printed
    assert f"({script.name})" in script.with_name("README.md").read_text("utf-8")
    assert not list(tmp_path.iterdir())
