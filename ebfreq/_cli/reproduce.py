"""`ebfreq reproduce`."""

import argparse
import re
import sys
from pathlib import Path


def register(commands: argparse._SubParsersAction) -> None:
    """Add the subcommand."""
    parser = commands.add_parser("reproduce", help="run the paper's notebooks, and write a report")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="default: runs/paper, or named after the parameters"
    )
    parser.add_argument(
        "--only", nargs="+", action="extend", metavar="NN", help="default: 00 to 08"
    )
    parser.add_argument(
        "-p",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter",
    )
    parser.add_argument(
        "--sweep", action="append", default=[], metavar="NAME=A,B", help="run a grid of values"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run trials on this Dask scheduler")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Run the notebooks, or the sweep; return the exit status."""
    from tqdm import tqdm

    from ebfreq._runs.parameters import parse_parameter
    from ebfreq._runs.reproduce import (
        PAPER_NOTEBOOKS,
        REPORT_NOTEBOOK,
        reproduce,
        result_parameters,
    )
    from ebfreq._runs.sweep import folder_name, sweep
    from ebfreq._support.catalogue import find_notebook
    from ebfreq.claims.ledger import count_holding, read_csv, result_by_group

    notebooks = sorted({find_notebook(name) for name in options.only or PAPER_NOTEBOOKS})
    parameters = {name: parse_parameter(name, text, notebooks) for name, text in options.p}
    if options.scheduler:
        parameters["scheduler"] = options.scheduler
    grid = {}
    for item in options.sweep:
        name, _, texts = item.partition("=")
        if not texts or name in grid or name in parameters:
            raise ValueError(
                f"give each swept parameter once, as in --sweep snr_db=0,5; got {item}"
            )
        outside_lists = re.split(r",(?![^\[]*\])", texts)
        grid[name] = [parse_parameter(name, text, notebooks) for text in outside_lists]
    label = ["sweep", *grid] if grid else ["paper"]
    settings = folder_name(result_parameters(parameters))
    out = options.out or Path("runs", "-".join(filter(None, [*label, settings])))

    if grid:
        table = sweep(notebooks, out, parameters, grid, tqdm.write, progress=sys.stderr.isatty())
        failed = int((table.status != "ok").sum())
        print(table.drop(columns="status").to_string(index=False))
        print(f"Wrote {out / 'sweep.csv'}; {failed} of {len(table)} points failed.")
        return 1 if failed else 0
    reproduce(notebooks, out, parameters, report=tqdm.write, progress=sys.stderr.isatty())
    print(f"Wrote the notebooks and figures to {out}")
    if (out / "claims.csv").exists():
        claims = read_csv(out / "claims.csv")
        if claims[0].verdict_as_printed:
            printed, amended, tested = count_holding(claims)
            print(f"Of {tested} claims tested, {printed} hold as printed and {amended} as amended.")
        else:  # an earlier release wrote it
            print(result_by_group(claims))
    if any(notebook.stem == REPORT_NOTEBOOK for notebook in notebooks):
        print(out / "report.html")
    return 0
