"""Runs a ladder of resolutions, prints the errors and orders, and plots them against resolution and cost.

  converge runs/vortex.ini
  converge runs/vortex.ini --cells 32,64,128 scheme.method=godunov,muscl time.end=2

Without an exact solution, or with --within, the error of each rung is its difference from the next.
"""

import argparse
import math
from dataclasses import asdict, dataclass

from .._errors import Error, RunError, choose
from .._launch import check
from .._results import Results
from . import drawing
from .console import names, parse_place, positive, print_table
from .measures import difference, exact_error, show
from .study import Study, Variant, describe_study, parse_variants


@dataclass
class Rung:
    variant: str
    field: str
    cells: int
    error: float
    order: float
    seconds: float
    cell_updates: int


def parse_window(text: str) -> tuple[str, tuple[float, float]]:
    axis, place = parse_place(text)
    if not isinstance(place, tuple):
        raise argparse.ArgumentTypeError(f"'{text}' is not like x=0.2:0.4")
    return axis, place


def describe(parser: argparse.ArgumentParser) -> None:
    describe_study(parser)
    parser.add_argument("--cells", type=lambda text: sorted({positive(item) for item in names(text)}),
                        metavar="A,B", help="root cells in x; the other axes keep their proportion "
                        "(default: a quarter of the run file's, half, the same and twice as many)")
    parser.add_argument("-f", "--field", help="the variable to measure (default: the first)")
    parser.add_argument("--within", type=parse_window, action="append", default=[], metavar="AXIS=LOW:HIGH",
                        help="measure only there; once per axis")


def choose_ladder(root: list[int], wanted: "list[int] | None", has_exact: bool) -> list[list[int]]:
    def fits(cells: int) -> bool:
        return all(size * cells % root[0] == 0 for size in root)

    if wanted is None:
        coarsest = next(root[0] // by for by in (4, 2, 1) if all(size % by == 0 for size in root))
        wanted = [coarsest << step for step in range(4 if coarsest < root[0] else 3)]
    for cells in wanted:
        if not fits(cells):
            raise Error(f"{cells} cells in x cannot keep the proportions of {' x '.join(map(str, root))}")
    if len(wanted) < (2 if has_exact else 3):
        raise Error("an order takes two resolutions, or three without an exact solution")
    if not has_exact and any(fine != coarse * (wanted[1] // wanted[0])
                             for coarse, fine in zip(wanted, wanted[1:])):
        raise Error("without an exact solution, each resolution must be the same whole multiple of the last")
    return [[size * cells // root[0] for size in root] for cells in wanted]


def climb(study: Study, variant: Variant, options: argparse.Namespace) -> list[Rung]:
    try:
        settings = check(study.run_file, "output.interval=", "output.fields=", *variant.overrides)
    except RunError as error:
        study.failures[variant.label] = error
        return []
    has_exact = settings["exact.solution"] != "none" and not options.within
    fields = names(settings["output.fields"])
    field = choose("field", options.field or fields[0], fields)
    runs: list["Results | None"] = []
    ladder = choose_ladder(list(map(int, names(settings["mesh.cells"]))), options.cells, has_exact)
    for cells in ladder:
        label = f"{variant.label} cells={cells[0]}".strip()
        results = study.run(label, [*(["output.interval=none"] if has_exact else []), *variant.overrides,
                                    f"mesh.cells={','.join(map(str, cells))}"])
        if results and results.summary["status"] != "finished":
            raise Error(f"{results.summary['reason']} stopped {label} early, and errors at different times "
                        "give no order; an empty value, as in time.max_steps=, lifts a limit")
        runs.append(results)

    rungs: list[Rung] = []
    for cells, results, finer in zip(ladder, runs, [*runs[1:], None]):
        if not results:
            continue
        measured = order = math.nan
        if has_exact:
            measured = exact_error(results, field, options.norm)
        elif finer:
            measured = difference(results.snapshot(), finer.snapshot(), field, options.norm, options.within)
        if rungs and rungs[-1].error > 0 and measured > 0:
            order = math.log(rungs[-1].error / measured) / math.log(cells[0] / rungs[-1].cells)
        rungs.append(Rung(variant.label, field, cells[0], measured, order, results.summary["step_seconds"],
                          results.summary["cell_updates"]))
    if rungs:
        measure = "error" if has_exact else "difference from the next"
        print(f"{variant.label or study.run_file.stem}: {options.norm} {measure} in {field}")
        print_table([("cells", "error", "order", "seconds"),
                     *((str(rung.cells), show(rung.error, ".3e"), show(rung.order, ".2f"),
                        f"{rung.seconds:.3g}") for rung in rungs)])
        print(flush=True)
    return rungs


def plot(study: Study, ladders: list[list[Rung]], norm: str) -> None:
    ladders = [kept for ladder in ladders if (kept := [rung for rung in ladder if rung.error > 0])]
    if not ladders:
        print("There is no error above zero to plot")
        return
    figure, (by_cells, by_cost) = drawing.new_panels(2)
    for number, ladder in enumerate(ladders):
        last, errors = ladder[-1], [rung.error for rung in ladder]
        style = {**drawing.line_style(number), "markersize": 5, "linewidth": 1.3}
        label = f"{last.variant or study.run_file.stem}, order {show(last.order, '.2f')}"
        by_cells.loglog([rung.cells for rung in ladder], errors, label=label, **style)
        by_cost.loglog([rung.seconds for rung in ladder], errors, **style)
    ticks = sorted({rung.cells for ladder in ladders for rung in ladder})
    by_cells.set_xticks(ticks, list(map(str, ticks)))
    by_cells.set_xticks([], minor=True)
    fields = ", ".join(dict.fromkeys(ladder[0].field for ladder in ladders))
    by_cells.set(xlabel="root cells in x", ylabel=f"{norm} error in {fields}")
    by_cost.set(xlabel=f"seconds of stepping on {study.ranks} rank{'s' * (study.ranks > 1)}")
    for panel in (by_cells, by_cost):
        panel.grid(alpha=0.3)
    by_cells.legend(fontsize="small")
    figure.suptitle(study.run_file.name)
    drawing.save(figure, study.directory / "converge.png")


def main(options: argparse.Namespace) -> None:
    variants = parse_variants(options.overrides)
    if not options.no_plot:
        drawing.require_matplotlib()
    study = Study(options, "converge")
    ladders = [ladder for variant in variants if (ladder := climb(study, variant, options))]
    if not ladders:
        raise study.give_up()
    study.conclude([asdict(rung) for ladder in ladders for rung in ladder])
    if not options.no_plot:
        plot(study, ladders, options.norm)
