"""The command `study`: its usage, the cells that its flags ask for, and its steps."""

import argparse
import sys
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any, cast

from flint import fmpq

from verified.api.rate_request import make_request
from verified.api.svm_options import SvmOptions
from verified.arithmetic.numbers import parse_rational
from verified.certificate.keys import load_signer
from verified.cli.exit_status import INCONCLUSIVE, SUCCESS, run
from verified.cli.flags import add_flags, given, whole
from verified.cli.parser import Parser
from verified.cli.reading_flags import add_reading_arguments, read_options
from verified.data.named import DATASETS
from verified.data.options import ReadOptions
from verified.errors import InputError
from verified.memory import available_cores
from verified.propose.request import Request
from verified.report.printable import tell
from verified.studies.cell import Cell
from verified.studies.cluster import Cluster
from verified.studies.data import load_study_data
from verified.studies.folder import open_folder
from verified.studies.plan import GAMMA_RULES, GRID_C, GRID_RATIOS, ORDER_SETTINGS, plan_cells
from verified.studies.results.writing import report_names, summary_json, summary_text, write_reports
from verified.studies.running import Solver, run_cells, solve_here
from verified.wording import Message, with_flags

PROGRAM = "verified study"
CELL_FAILED = 1

_DESCRIPTIONS = {
    "grid": "Prove the rate of coordinate descent for each data set, kernel, gamma and C.\n"
    "By default these are the paper's 180 cells. Run the same command again to resume.",
    "orders": "Prove the rate in many seeded coordinate orders, save the order with the best bound,\n"
    "and compare the bound's ranking with the witness's and with measured sweeps.\n"
    "By default these are the paper's three settings on sonar. Run the same command again to resume.",
}
_EXAMPLES = {
    "grid": [
        "grid --out out/grid",
        "grid --out out/small --dataset sonar --kernel rbf -C 1 10 --gamma-ratio 1/3 3 --count",
        "grid --out out/mine --data a.csv b.svm --scale --order shuffled --levels",
        "grid --out out/grid --scheduler tcp://127.0.0.1:8786",
    ],
    "orders": [
        "orders --out out/orders",
        "orders --out out/my-orders --data a.csv --kernel rbf -C 10 --count 30",
    ],
}
_HOW_TO_RESUME = "interrupted; the finished cells are saved, so run the same command again to resume"
_STATUSES = "exit status: 0 every cell proved, 1 a cell failed, 2 bad input, 3 a cell is inconclusive"


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else list(argv)
    return run(lambda: _study(parse_arguments(words)), typed=["study", *words], interrupted=_HOW_TO_RESUME)


def _study(args: argparse.Namespace) -> int:
    cells = asked_cells(args)
    for data in dict.fromkeys(cell.data for cell in cells):
        advice = [] if args.scale or data.content is None else data.loaded.columns.scale_note()
        for note in (*data.notes, *advice):
            tell(Message(f"note: {data.label}: ", note))
    signer = load_signer(args.key)
    if signer.notice is not None:
        tell(Message("note: ", signer.notice))
    with ExitStack() as stack:
        solver: Solver = partial(solve_here, args.jobs or available_cores())
        if args.scheduler is not None:
            solver = stack.enter_context(closing(Cluster(args.scheduler, args.jobs))).solve
        folder = stack.enter_context(open_folder(args.out, args.kind, report_names(args.kind, cells)))
        rows = run_cells(cells, folder, signer, solver)
        summary = write_reports(args.kind, cells, rows, folder, signer.fingerprint)
    for note in summary.skipped:
        tell(f"note: {note}")
    print(summary_json(summary, args.kind) if args.json else summary_text(summary, folder))
    if summary.count("failed"):
        return CELL_FAILED
    return INCONCLUSIVE if summary.count("inconclusive") else SUCCESS


def parse_arguments(argv: list[str]) -> argparse.Namespace:
    if argv and argv[0] in _DESCRIPTIONS:
        return _parser(argv[0]).parse_args(argv[1:], argparse.Namespace(kind=argv[0]))
    examples = [lines[0] for lines in _EXAMPLES.values()] + ["grid --help"]
    parser = Parser(PROGRAM, "Run many proofs, and draw their tables and figures.", _epilog(examples))
    parser.add_argument(
        "kind",
        choices=list(_DESCRIPTIONS),
        help="grid: data sets, kernels, C and gamma; orders: seeded coordinate orders",
    )
    parser.parse_args(argv[:1])
    parser.error("the first argument must be grid or orders")


def _epilog(examples: list[str]) -> str:
    alias = "`python -m verified.study` is the same command."
    return "\n".join(["examples:", *(f"  {PROGRAM} {line}" for line in examples), "", alias, "", _STATUSES])


def _parser(kind: str) -> Parser:
    usage, grid = "%(prog)s --out FOLDER [options]", kind == "grid"
    parser = Parser(f"{PROGRAM} {kind}", _DESCRIPTIONS[kind], _epilog(_EXAMPLES[kind]), usage)

    several = partial(
        add_flags, parser.add_argument_group("cells (each combination is one)").add_argument, several=True
    )
    several("--dataset", shown="all" if grid else "sonar")
    several("--data", type=str)
    kernels: dict[str, Any] = {
        "choices": ["linear", "rbf", "polynomial"],
        "help": "linear, rbf or polynomial",
    }
    several("--kernel", shown="linear rbf" if grid else "linear, or rbf if a γ is given", **kernels)
    several("-C", type=_positive, shown=" ".join(GRID_C) if grid else None)
    several("--gamma", type=_gamma)
    several("--gamma-ratio", type=_positive, shown=" ".join(GRID_RATIOS) if grid else "1")

    add = parser.add_argument_group("for every cell").add_argument
    add_flags(add, "--degree", "--coef0", "--loss", "--bias", "--scale")
    add_flags(add, "--compare", action=argparse.BooleanOptionalAction, default=True, shown="on")
    add_flags(add, "--levels", "--seed")
    if grid:
        add_flags(add, "--order", choices=["file", "shuffled", "any"])
        add_flags(add, "--count", "--tolerance")
    else:
        add = parser.add_argument_group("the orders").add_argument
        add(
            "--count",
            dest="orders",
            type=whole(1, 10**5),
            default=100,
            metavar="N",
            help="how many (default: 100)",
        )
        add("--first-seed", type=whole(0, 2**32), default=42, metavar="S", help="of the orders (default: 42)")
        add("--count-sweeps", dest="count", action="store_true", help="prove each order's number of sweeps")
        add_flags(add, "--tolerance", help="a run's goal, as a share of its starting gap")
        limit = "stop measuring an order here (default: 100000)"
        add("--max-sweeps", type=whole(1, 10**8), default=100_000, metavar="N", help=limit)

    add = parser.add_argument_group("running and output").add_argument
    add_flags(add, "--out", required=True, metavar="FOLDER", help="made if it is missing", shown_default=None)
    add_flags(add, "--key", "--jobs", "--json")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster")
    add_reading_arguments(parser)
    return parser


def _positive(text: str) -> fmpq:
    try:
        number = parse_rational(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(with_flags(error.message)) from None
    if not number > 0:
        raise argparse.ArgumentTypeError(f"{text[:40]} is not positive")
    return number


def _gamma(text: str) -> fmpq | str:
    return text if text in GAMMA_RULES else _positive(text)


def asked_cells(args: argparse.Namespace) -> list[Cell]:
    """Return the cells, with their data read. Raises InputError on flags that do not go together."""
    grid, reading = args.kind == "grid", read_options(args)
    if reading != ReadOptions() and not args.data:
        raise InputError("the flags that say how to read a file need --data")
    shared = given(args, "--loss", "--bias", "--scale", "--order")
    settings, request = [cast(SvmOptions, {**each, **shared}) for each in _settings(args)], _request(args)
    names = args.dataset or (() if args.data else DATASETS if grid else ("sonar",))
    datasets = load_study_data(names, args.data or (), reading)
    if grid:
        return plan_cells(datasets, settings, request)
    seeds = range(args.first_seed, args.first_seed + args.orders)
    return plan_cells(datasets, settings, request, seeds, args.max_sweeps)


def _request(args: argparse.Namespace) -> Request:
    request = make_request(**given(args, "--compare", "--levels", "--count", "--tolerance", "--seed"))
    # Every order is measured, so there a tolerance has a use of its own and does not ask for a budget.
    return request if args.kind == "grid" else replace(request, levels=bool(args.levels or args.count))


def _settings(args: argparse.Namespace) -> list[dict[str, Any]]:
    """Return each combination of a kernel, a γ and a C, under the keywords of the API."""
    grid, widths = args.kind == "grid", args.gamma or args.gamma_ratio
    kernels = args.kernel or (["linear", "rbf"] if grid else ["rbf"] if widths else ["linear"])
    polynomial = given(args, "--degree", "--coef0")
    if args.gamma and args.gamma_ratio:
        raise InputError("give --gamma or --gamma-ratio, not both")
    if widths and set(kernels) == {"linear"}:
        raise InputError("the linear kernel takes no gamma")
    if polynomial and "polynomial" not in kernels:
        raise InputError("--degree and --coef0 need --kernel polynomial")
    if not (grid or args.kernel or args.C or widths):
        return [dict(each) for each in ORDER_SETTINGS]
    costs = sorted(set(args.C or map(parse_rational, GRID_C if grid else ["1"])))
    widths = set(widths or map(parse_rational, GRID_RATIOS if grid else ["1"]))
    keyword = "gamma" if args.gamma else "gamma_ratio"
    gammas = [{keyword: width} for width in sorted(widths, key=lambda each: (isinstance(each, str), each))]
    return [
        {"kernel": kernel, "C": cost, **gamma, **(polynomial if kernel == "polynomial" else {})}
        for kernel in dict.fromkeys(kernels)
        for gamma in ([{}] if kernel == "linear" else gammas)
        for cost in costs
    ]
