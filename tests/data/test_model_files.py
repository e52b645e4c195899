import gzip

import pytest
from flint import fmpq

from verified.data.model_files import read_model
from verified.errors import InputError

LINEAR = (
    "solver_type L2R_L1LOSS_SVC_DUAL\nnr_class 2\nlabel 1 -1\nnr_feature 2\nbias 2\nw\n0.1 \n-3 \n0.25 \n"
)
KERNEL = (
    "svm_type c_svc\nkernel_type rbf\ngamma 0.1\nnr_class 2\ntotal_sv 2\nrho 0.3\nlabel 4 2\nnr_sv 1 1\nSV\n"
    "0.7 1:0.5 3:2 \n-0.7 2:1 \n"
)


def read(tmp_path, content):
    (path := tmp_path / "model").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_model(path)


@pytest.mark.parametrize(
    "saved",
    [
        str,
        str.rstrip,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_numbers_are_the_decimals_of_the_file(tmp_path, saved):
    linear, kernel = read(tmp_path, saved(LINEAR)), read(tmp_path, saved(KERNEL))
    assert linear.weights.exact().tolist() == [[fmpq(1, 10), -3]] and linear.intercepts == [fmpq(1, 2)]
    assert (linear.labels, linear.loss.name, linear.bias) == (["1", "-1"], "hinge", 2)
    assert kernel.kernel.gamma == fmpq(1, 10) and kernel.intercepts == [fmpq(-3, 10)]
    assert kernel.vectors.dense().nearest.tolist() == [[0, 0.5, 0, 2], [0, 0, 1, 0]]
    assert kernel.coefficients.exact().tolist() == [[fmpq(7, 10), fmpq(-7, 10)]]


@pytest.mark.parametrize("text", [LINEAR, KERNEL])
def test_a_file_that_lacks_a_line_is_refused(tmp_path, text):
    for length in range(text.rstrip().rindex("\n") + 2):
        with pytest.raises(InputError):
            read(tmp_path, text[:length])


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (LINEAR, "L2R_L1LOSS_SVC_DUAL", "L2R_LR", "logistic regression"),
        (LINEAR, "L2R_L1LOSS_SVC_DUAL", "L1R_L2LOSS_SVC", "L1 penalty"),
        (LINEAR, "-3", "nan", "line 8: 'nan' is not a finite number"),
        (LINEAR, "-3", "1 2", "line 8: expected 1 weight"),
        (LINEAR, "1 -1", "1 1.0", "a label twice"),
        (LINEAR, "bias 2", "bias 2\nbias 1", "'bias' is repeated"),
        (LINEAR, "nr_feature 2", "nr_feature 999999999", "but 3 follow"),
        (LINEAR, "solver_type", "1 1:1", "not a model"),
        (KERNEL, "c_svc", "mu_svc", "is unknown"),
        (KERNEL, "rbf", "sigmoid", "semidefinite"),
        (KERNEL, "gamma 0.1\n", "", "gamma is missing"),
        (KERNEL, "nr_sv 1 1", "nr_sv 1 2", "adds up to 3"),
        (KERNEL, "3:2", "1:2", "line 10: expected index:value with rising"),
    ],
)
def test_a_fault_is_named(tmp_path, text, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text.replace(old, new))
