"""Draw the figures of the manual again, from the certificates in finished study folders.

    python tools/draw_figures.py --grid out/grid --levels out/levels --orders out/orders

Nothing is proved again. A folder that is left out leaves its figures as they are.
"""

import argparse
import csv
import sys
from pathlib import Path
from typing import Any

from verified.arithmetic.numbers import parse_rational
from verified.certificate.document import read_certificate
from verified.certificate.kinds.rate import read_payload
from verified.certificate.locate import stated_problem
from verified.cli.exit_status import SUCCESS, run
from verified.cli.parser import Parser
from verified.errors import InputError
from verified.files import write_atomically
from verified.propose.runs.envelope import Curves
from verified.report import drawing
from verified.report.plot import plot_curves
from verified.report.problem import plot_title
from verified.studies.results.figures import Picture, draw_picture, grid_pictures, order_pictures
from verified.studies.results.order_ranking import rank_orders
from verified.studies.results.row import CellResult, grouped
from verified.studies.results.writing import RESULTS

FIGURES = Path(__file__).resolve().parents[1] / "docs" / "figures"
GRID_FIGURES = ("brackets-sonar", "brackets-australian", "wang-lin")
ORDERS_TOLERANCE = 1e-9  # that of `make orders`; results.csv does not hold it


def read_rows(folder: Path) -> list[CellResult]:
    try:
        with (folder / RESULTS).open(newline="", encoding="utf-8-sig") as file:
            return [_row(folder, line) for line in csv.DictReader(file)]
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder} holds no finished study: {error}") from None


def _row(folder: Path, line: dict[str, str]) -> CellResult:
    certificate = line["certificate"]
    return CellResult(
        data=line["dataset"],
        size=int(line["examples"]),
        features=int(line["features"]),
        kernel=line["kernel"],
        gamma=parse_rational(line["gamma"]) if line["gamma"] else None,
        ratio=parse_rational(line["gamma_ratio"]) if line["gamma_ratio"] else None,
        C=parse_rational(line["C"]),
        seed=int(line["seed"]) if line["seed"] else None,
        order=line.get("order", "file"),
        claims=read_payload(_payload(folder / certificate))[0] if certificate else None,
        certificate=certificate,
        measured_sweeps=int(line["measured_sweeps"]) if line["measured_sweeps"] else None,
    )


def _payload(path: Path) -> dict[str, Any]:
    return dict(read_certificate(path)["payload"])


def grid_figures(folder: Path) -> dict[str, bytes]:
    rows = read_rows(folder)
    return _drawn(
        grid_pictures(rows, {row.data: f"brackets-{row.data}" for row in rows}), GRID_FIGURES, folder
    )


def orders_figure(folder: Path) -> dict[str, bytes]:
    settings = grouped(read_rows(folder), lambda row: (row.data, row.setting))
    rankings = [rank_orders(rows) for rows in settings.values()]
    return _drawn(order_pictures(rankings, ORDERS_TOLERANCE), ("orders",), folder)


def _drawn(pictures: list[Picture], stems: tuple[str, ...], folder: Path) -> dict[str, bytes]:
    drawn = {picture.stem: draw_picture(picture)[0] for picture in pictures if picture.stem in stems}
    if missing := [stem for stem in stems if stem not in drawn]:
        raise InputError(f"the study in {folder} lacks the cells for {', '.join(missing)}")
    return drawn


def levels_figure(folder: Path) -> dict[str, bytes]:
    rows = [row for row in read_rows(folder) if (row.data, row.kernel, row.C) == ("heart", "linear", 1)]
    if not (rows and rows[0].claims and rows[0].claims.budget):
        raise InputError(f"the study in {folder} has no budget for heart with the linear kernel and C = 1")
    path = folder / str(rows[0].certificate)
    payload = _payload(path)
    claims, evidence = read_payload(payload)
    curves = Curves.of(stated_problem(payload["problem"], path.parent, None).quadratic, claims, evidence)
    figure = plot_curves(curves, claims, plot_title("heart", payload["problem"]))
    return {"heart-levels": drawing.rendered(figure, "png")}


def draw_figures(args: argparse.Namespace) -> int:
    asked = [(args.grid, grid_figures), (args.levels, levels_figure), (args.orders, orders_figure)]
    if not any(folder for folder, _ in asked):
        raise InputError("name a folder with --grid, --levels or --orders")
    for folder, draw in asked:
        for stem, png in (draw(folder) if folder else {}).items():
            write_atomically(args.out / f"{stem}.png", png)
            print(args.out / f"{stem}.png")
    return SUCCESS


def main(argv: list[str] | None = None) -> int:
    parser = Parser("python tools/draw_figures.py", "Draw the manual's figures from finished studies.", "")
    for name in ("grid", "levels", "orders"):
        parser.add_argument(f"--{name}", type=Path, metavar="FOLDER", help=f"the study of `make {name}`")
    parser.add_argument("--out", type=Path, default=FIGURES, metavar="FOLDER", help="default: docs/figures")
    return run(lambda: draw_figures(parser.parse_args(argv)))


if __name__ == "__main__":
    sys.exit(main())
