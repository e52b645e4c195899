"""The usage of `certify`. Its work is in certify.py, which --help need not wait for."""

import argparse
import sys

from verified.cli.exit_status import run
from verified.cli.flags import LASSO_FLAGS, SVM_FLAGS, WEIGHT_FLAGS, add_flags, refuse_given
from verified.cli.parser import Parser
from verified.cli.reading_flags import READING_FLAGS, add_reading_arguments

_DESCRIPTION = """\
Prove how fast cyclic coordinate descent converges on an SVM dual, a Lasso or a
box quadratic, and write a signed certificate. The result brackets 1 − χ*, the
share of the gap f − f* that one sweep removes at worst. Numbers are exact: 0.1 is
1/10, and 1/3 is accepted. In place of an ORDER, a FILE may hold a permutation."""

_EPILOG = """\
examples:
  verified certify --dataset sonar
  verified certify --dataset sonar --kernel rbf -C 10 --compare
  verified certify --data train.csv --label-column species --classes setosa --scale
  verified certify --data train.svm --loss squared-hinge --bias 1 --order shuffled
  verified certify --dataset sonar --count
  verified certify --dataset sonar --tolerance 1e-6 --plot sonar.png
  verified certify --data train.svm --model train.svm.model -C 10 --test test.svm
  verified certify --data prices.csv --label-column price --lasso 0.1 --count
  verified certify --problem quadratic.json --out certificate.json --json

`python -m verified.certify` is the same command.

exit status: 0 a rate is proved, or the comparison with --model; 1 the model fails
--require-same; 2 bad input; 3 inconclusive (the certificate is still written,
with what was proved)"""

_FOR_A_MODEL = ("--test", "--epsilon", "--nu", "--atol", "--one-file", "--write-exact", "--require-same")
# A model file states its own kernel and loss, and gets no rate.
_NOT_FOR_A_MODEL = (
    *(flag for flag in SVM_FLAGS if flag != "-C"),
    *LASSO_FLAGS,
    *("--dataset", "--problem", "--order", "--ridge", "--classes", "--one-hot", "--drop-incomplete"),
    *("--compare", "--levels", "--count", "--tolerance", "--start", "--sublevel"),
    *("--reference", "--refine", "--seed"),
)


def main(argv: list[str] | None = None) -> int:
    def body() -> int:
        args = parse_arguments(argv)
        from verified.cli.certify import certify
        from verified.cli.certify_model import ModelQuestion
        from verified.cli.certify_rate import RateQuestion

        return certify(args, RateQuestion if args.model is None else ModelQuestion)

    return run(body, ["certify", *(sys.argv[1:] if argv is None else argv)])


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    usage = "%(prog)s (--dataset NAME | --data FILE | --problem FILE) [options]"
    parser = Parser("verified certify", _DESCRIPTION, _EPILOG, usage)
    problem = parser.add_argument_group("the problem")
    source = problem.add_mutually_exclusive_group(required=True)
    add_flags(source.add_argument, "--dataset", "--data", "--problem")
    add_flags(problem.add_argument, "--order", metavar="ORDER|FILE")
    add_flags(problem.add_argument, "--ridge")
    add_flags(parser.add_argument_group("the SVM").add_argument, *SVM_FLAGS, *WEIGHT_FLAGS)
    add_flags(parser.add_argument_group("the Lasso").add_argument, *LASSO_FLAGS)
    add = parser.add_argument_group("what to prove").add_argument
    add_flags(add, "--compare", "--levels", "--count", "--tolerance", "--start", "--sublevel")
    add_flags(add, "--reference", "--refine", "--seed", "--arithmetic")
    add = parser.add_argument_group("a fitted model, in place of a rate").add_argument
    add_flags(add, "--model", *_FOR_A_MODEL)
    add = parser.add_argument_group("output").add_argument
    add_flags(add, "--out", "--key", "--embed-data", "--plot", "--json")
    add_reading_arguments(parser)
    args = parser.parse_args(argv)
    if args.model is not None:
        refuse_given(args, _NOT_FOR_A_MODEL, "--model")
    else:
        refuse_given(args, _FOR_A_MODEL, "a rate; it goes with --model")
    if args.lasso is None:
        refuse_given(args, LASSO_FLAGS, "this problem; it goes with --lasso")
    else:
        others = ("--dataset", "--problem", "--ridge", "--class-weight", "--classes", "--symmetrize")
        refuse_given(args, ("--scale",), "--lasso; scale the file, or give from_estimator a pipeline")
        refuse_given(args, (*others, *SVM_FLAGS), "--lasso")
    if args.problem is not None:
        refuse_given(args, (*SVM_FLAGS, *WEIGHT_FLAGS, *READING_FLAGS), "--problem")
    if args.dataset is not None:
        refuse_given(args, (*READING_FLAGS, "--symmetrize"), "--dataset")
    return args
