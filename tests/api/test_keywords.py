import inspect
import re
from pathlib import Path

import pytest

import verified
from verified.api.keywords import suggestion
from verified.api.svm_options import SvmOptions
from verified.certify import main
from verified.wording import Option


def test_every_flag_that_a_message_may_name_has_its_keyword(capsys):
    assert main(["--help"]) == 0
    flags = set(re.findall(r"(?<![\w-])(?:--[a-z][\w-]*|-C)", capsys.readouterr().out))
    flags -= {"--help", "--dataset", "--data", "--problem", "--out", "--plot", "--json", "--model"}
    flags -= {"--one-file", "--epsilon", "--nu", "--write-exact", "--require-same"}  # of model files
    flags.remove("--lasso")  # it stands for a function, and gives its alpha
    flags.remove("--no-header")  # the same keyword as --header
    functions = [getattr(verified, name) for name in verified.__all__] + [verified.Problem.certify]
    keywords = set(SvmOptions.__annotations__)
    for function in filter(inspect.isfunction, functions):
        keywords.update(inspect.signature(function).parameters)
    assert len(flags) > 25
    assert flags <= {Option(keyword).as_flag() for keyword in keywords}


def test_errors_name_keywords_and_leave_the_users_text_alone(tmp_path):
    with pytest.raises(verified.InputError, match="classes=") as caught:
        verified.svm([[1], [2], [3]], ["--scale", "b", "c"])
    assert "'--scale'" in str(caught.value) and "--classes" not in str(caught.value)
    with pytest.raises(verified.InputError, match="my --key file"):
        verified.load(tmp_path / "my --key file")


def test_reports_name_keywords_and_leave_the_users_text_alone(tmp_path):
    Path(tmp_path / "a --scale b.csv").write_text("1,a\n-2,--levels\n")
    certificate = verified.from_file(tmp_path / "a --scale b.csv", header=False).certify()
    certificate.save(tmp_path / "c.json")
    for shown in (certificate, verified.load(tmp_path / "c.json")):
        for text in (" ".join(repr(shown).split()), shown._repr_html_()):
            assert "a --scale b.csv" in text and "order=" in text and "--order" not in text
    assert "'--levels'" in repr(certificate) and "header=False" in repr(shown)
    verified.svm([[1], [-2]], [0, 1]).certify(embed_data=False).save(tmp_path / "bare.json")
    verdict = verified.load(tmp_path / "bare.json").audit()
    assert "data=" in verdict.detail and "--" not in repr(verdict)


def test_a_mistyped_name_gets_a_suggestion():
    assert suggestion("-c", ["-C", "--coef0"]) == "; did you mean -C?"
    assert suggestion("--tol", ["--tolerance", "--plot"]) == "; did you mean --tolerance?"
    assert suggestion("--zebra", ["--tolerance"]) == ""
    with pytest.raises(TypeError, match="did you mean sample_weight"):
        verified.svm([[1], [2]], [0, 1], sample_weights=[1, 1])
