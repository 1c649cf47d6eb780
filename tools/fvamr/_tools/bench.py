"""Times the benchmark cases, and prints medians with their spread and the time by phase.

  bench                                  every case
  bench uniform amr --repeat 5
  bench my.ini -n 4 mesh.block=8         a run file of your own; overrides apply to every case
  bench --options                        what each option costs, over the default settings
  bench uniform --against ./other        alternate with a command that prints
                                         {"cell_updates_per_second": ...}, and give the ratio

The runs write into a scratch folder inside the working folder, and it is removed afterwards.
"""

import argparse
import json
import math
import os
import re
import shlex
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import Error, RunError, choose
from .._launch import ROOT, find_program, output_of, run
from .console import positive, print_table, progress
from .costs import BLOCKS, COOLING, FLOW, MHD, MOVING_MASS, OPTIONS, PULSING_INFLOW

Sample = dict[str, Any]


@dataclass(frozen=True)
class Case:
    run_file: Path
    overrides: tuple[str, ...] = ()
    ranks: int = 1
    baseline: str = ""  # another case, against which this one's speed is given


UNIFORM, AMR = ROOT / "runs/blast_uniform.ini", ROOT / "runs/blast_amr.ini"
PLANE = ("mesh.lower=-0.5,-0.5", "mesh.upper=0.5,0.5")
HALF_PLANE = ("mesh.cells=512,1024", "mesh.lower=0,-0.5", "mesh.upper=0.5,0.5", "boundary.all=reflect")
SMALL = ("mesh.cells=64,64,64", "scheme.smooth_extrema=true", "time.max_steps=60")
DENSE_CLOUD = "initial.density=1+9*exp(-((x-0.2)^2+(y-0.1)^2+z^2)/0.01)"
CASES = {
    "uniform": Case(UNIFORM),
    "smooth_extrema": Case(UNIFORM, ("scheme.smooth_extrema=true",)),
    "2d": Case(UNIFORM, (*PLANE, "mesh.cells=1024,1024")),
    "fv4": Case(UNIFORM, ("scheme.method=fv4",)),
    "mhd": Case(UNIFORM, MHD, baseline="uniform"),
    "relativistic": Case(UNIFORM, ("physics.equations=relativistic",), baseline="uniform"),
    "radiation": Case(ROOT / "runs/radiation/flash.ini", baseline="uniform"),
    "self_gravity": Case(UNIFORM, ("physics.self_gravity=true", DENSE_CLOUD), baseline="uniform"),
    "cylindrical": Case(UNIFORM, (*HALF_PLANE, "mesh.geometry=cylindrical"), baseline="half_plane"),
    "half_plane": Case(UNIFORM, HALF_PLANE),
    "diffusion": Case(UNIFORM, ("physics.viscosity=1e-4", "physics.conductivity=1e-4"), baseline="uniform"),
    "amr": Case(AMR),
    "amr_2_ranks": Case(AMR, ranks=2, baseline="amr"),
    "few_blocks": Case(UNIFORM, (*PLANE, "mesh.cells=1024,1024", "mesh.block=8")),
    "many_blocks": Case(UNIFORM, (*PLANE, "mesh.cells=4096,4096", "mesh.block=8"), baseline="few_blocks"),
    "output": Case(UNIFORM, ("output.interval=", "checkpoint.keep=1")),
    "no_formulas": Case(UNIFORM, SMALL),
    "moving_mass": Case(UNIFORM, (*SMALL, *MOVING_MASS), baseline="no_formulas"),
    "pulsing_inflow": Case(UNIFORM, (*SMALL, *PULSING_INFLOW), baseline="no_formulas"),
    "cooling": Case(UNIFORM, (*SMALL, COOLING), baseline="no_formulas"),
}
OPTION_CASES = {f"{name}, blocks of {block}": Case(UNIFORM, (*FLOW, *overrides, f"mesh.block={block}"))
                for name, overrides in OPTIONS.items() for block in BLOCKS}

# A sample's key, its heading and its unit.
FIGURES = (("cell_updates_per_second", "million cell updates a second", 1e6),
           ("wall_seconds", "seconds from start to exit", 1),
           ("bytes_per_cell", "peak bytes for each leaf cell", 1),
           ("checkpoint_ratio", "checkpoint time over a plain write's", 1),
           ("baseline_ratio", "speed over that of {baseline}", 1),
           ("other_updates_per_second", "the other command's million a second", 1e6),
           ("ratio", "speed over the other command's", 1),
           ("wall_in_other_updates", "start to exit, in millions of its updates", 1e6))


def describe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("words", nargs="*", default=[], metavar="CASE | RUN.ini | section.key=value",
        help=f"the cases are {', '.join(CASES)}")
    add("-r", "--repeat", type=positive, default=3, help="runs of each case (default 3)")
    add("-n", "--ranks", type=positive, help="ranks for every case (default: 1, or what its name says)")
    add("--against", metavar="COMMAND", help="run it just before each run; it is not given to a shell")
    add("--options", action="store_true", help="time each option against the default, in place of any cases")
    add("--json", action="store_true", help="print every sample as JSON instead of the tables")


def speed_of(command: str) -> float:
    try:
        words = shlex.split(command)
    except ValueError as cause:
        raise Error(f"--against {command}: {cause}") from None
    if not words:
        raise Error("--against needs a command")
    found = re.findall(r'"cell_updates_per_second"\s*:\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)', output_of(words))
    if not found or not 0 < float(found[-1]) < math.inf:
        raise Error(f"'{command}' printed no JSON with a positive cell_updates_per_second")
    return float(found[-1])


def time_plain_write(path: Path, size: int) -> float:
    piece = memoryview(os.urandom(1 << 22))
    start = time.perf_counter()
    with open(path, "xb") as file:
        for offset in range(0, size, len(piece)):
            file.write(piece[:size - offset])
        file.flush()
        os.fsync(file.fileno())
    return time.perf_counter() - start


def measure(case: Case, overrides: list[str], ranks: int, other_speed: "float | None") -> Sample:
    with tempfile.TemporaryDirectory(prefix="fvamr-bench-", dir=".") as scratch:
        start = time.perf_counter()
        summary = run(case.run_file, *case.overrides, *overrides, directory=scratch, ranks=ranks).summary
        sample = {**summary, "wall_seconds": time.perf_counter() - start,
                  "bytes_per_cell": summary["peak_memory_bytes"] / summary["leaf_cells"]}
        # The timer covers every checkpoint, so it can be set against the file only if that was the first.
        checkpoints = list(Path(scratch).glob("checkpoint_*.h5"))
        if [path.name for path in checkpoints] == ["checkpoint_00000.h5"]:
            plain = time_plain_write(Path(scratch) / "plain", checkpoints[0].stat().st_size)
            sample["checkpoint_ratio"] = summary["timers"]["checkpoints"] / plain
    if other_speed:
        sample.update(other_updates_per_second=other_speed,
                      ratio=summary["cell_updates_per_second"] / other_speed,
                      wall_in_other_updates=sample["wall_seconds"] * other_speed)
    return sample


def figures(values: list[float], unit: float = 1) -> list[str]:
    return [f"{value / unit:.4g}" for value in (statistics.median(values), min(values), max(values))]


def report(name: str, case: Case, samples: list[Sample]) -> None:
    first = samples[0]
    rows = [[f"{name}: {first['leaf_cells']} cells, {first['ranks']} rank{'s' * (first['ranks'] > 1)}, "
             f"{first['kernels']}", "median", "least", "most"]]
    for key, heading, unit in FIGURES:
        if all(key in sample for sample in samples):
            values = [sample[key] for sample in samples]
            rows.append([f"  {heading.format(baseline=case.baseline)}", *figures(values, unit)])
    for phase in first["timers"]:
        rows.append([f"  seconds: {phase}", *figures([sample["timers"][phase] for sample in samples])])
    print_table(rows)
    print()


def report_options(samples: dict[str, list[Sample]]) -> None:
    """Each cost is the median time of an update over that of the first case that ran."""
    speeds = {name: statistics.median(sample["cell_updates_per_second"] for sample in runs)
              for name, runs in samples.items()}
    if not speeds or min(speeds.values()) <= 0:
        return
    first = next(iter(speeds))
    rows = [["cost of a cell update", *(f"blocks of {block}" for block in BLOCKS)]]
    for name in OPTIONS:
        found = [speeds.get(f"{name}, blocks of {block}") for block in BLOCKS]
        rows.append([name, *(f"{speeds[first] / speed:.2f}" if speed else "failed" for speed in found)])
    print_table(rows)
    print(f"\n{first}: {speeds[first] / 1e6:.3g} million cell updates a second")


def choose_cases(words: list[str], of_options: bool) -> tuple[dict[str, Case], list[str]]:
    cases, overrides = {}, []
    for word in words:
        if os.path.isfile(word) and word not in CASES:
            cases[word] = Case(Path(word))
        elif "=" in word:
            overrides.append(word)
        else:
            name = choose("run file or case", word, CASES)
            cases[name] = CASES[name]
    if of_options and cases:
        raise Error(f"--options has its own cases, so it cannot run {next(iter(cases))}")
    return cases or (OPTION_CASES if of_options else CASES), overrides


def main(options: argparse.Namespace) -> None:
    cases, overrides = choose_cases(options.words, options.options)
    find_program()
    samples: dict[str, list[Sample]] = {name: [] for name in cases}
    failures: dict[str, RunError] = {}
    # Round by round, so that a slow spell of the machine falls on every case alike.
    for number in range(options.repeat):
        for name, case in cases.items():
            if name in failures:
                continue
            progress(f"round {number + 1} of {options.repeat}: {name}")
            other_speed = None if options.against is None else speed_of(options.against)
            try:
                samples[name].append(measure(case, overrides, options.ranks or case.ranks, other_speed))
            except RunError as error:
                failures[name] = error
                del samples[name]
    progress("")
    for name in samples:
        for sample, base in zip(samples[name], samples.get(cases[name].baseline, [])):
            if base["cell_updates_per_second"] > 0:
                sample["baseline_ratio"] = sample["cell_updates_per_second"] / base["cell_updates_per_second"]
        if not options.json and not options.options:
            report(name, cases[name], samples[name])
    if options.options and not options.json:
        report_options(samples)
    if options.json and samples:
        print(json.dumps(samples, indent=2))
    if failures:
        causes = {str(error): [name for name in failures if str(failures[name]) == str(error)]
                  for error in failures.values()}
        raise Error("\n".join(f"{', '.join(failed)}: {cause}" for cause, failed in causes.items()),
                    max(error.status for error in failures.values()))
