"""The files of a run: their names, their times, and what becomes of earlier ones."""
import csv
import json
import shlex
import subprocess

import h5py
import numpy as np
import pytest

from harness import command, read_leaves
from jobs import contents, differences, drift, results

SUMMARY_KEYS = """status name time steps ranks version kernels checksum blocks_per_level leaf_cells
    fallback_cells floored_cells added_energy retried_steps max_courant regrids cell_updates step_seconds
    cell_updates_per_second timers peak_memory_bytes""".split()


def test_the_default_folder_and_its_files(tmp_path):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "inputs" / "slab.ini").write_text(drift())
    folder = tmp_path / "out" / "slab"
    arguments = ("output.interval=auto", "checkpoint.interval=none", "output.images=pressure")
    subprocess.run(command("inputs/slab.ini", *arguments), cwd=tmp_path, check=True)
    numbered = {f"slab_{field}0000{number}.{ending}" for number in (0, 1)
                for field, ending in [("", "hdf"), ("", "csv"), ("pressure_", "png")]}
    assert {name for name in contents(folder) if name[0] != "."} == numbered | {
        "slab.hdf.series", "slab.visit", "checkpoint_00000.h5", "history.csv", "settings.ini", "summary.json"}
    assert (folder / "slab.visit").read_text() == "slab_00000.hdf\nslab_00001.hdf\n"

    moved = folder.rename(tmp_path / "moved")
    subprocess.run(command("moved/checkpoint_00000.h5", "time.end=0.3"), cwd=tmp_path, check=True)
    assert json.loads((moved / "summary.json").read_text())["time"] == 0.3 and not folder.exists()


@pytest.mark.leaks
def test_the_summary_the_history_and_the_snapshot_agree(fvamr):
    run = fvamr(drift(), "probes.gauge=0.3", "exact.solution=initial", ranks=2)
    summary, history, leaves = run.summary, run.history, run.leaves()
    assert set(summary) == {*SUMMARY_KEYS, "errors"}
    primitives = ("density", "velocity_x", "pressure")
    assert history.dtype.names == ("step", "time", "dt", "mass", "momentum_x", "energy",
                                   *(f"{name}_{end}" for name in primitives for end in ("min", "max")),
                                   "leaf_cells", *(f"gauge_{name}" for name in primitives), "total_variation")
    assert (summary["ranks"], summary["time"], summary["steps"]) == (2, 0.25, len(history) - 1)
    assert np.diff(history["time"]) == pytest.approx(history["dt"][1:], abs=1e-15)
    assert summary["leaf_cells"] == history["leaf_cells"][-1] == leaves.level.size
    assert summary["cell_updates_per_second"] == summary["cell_updates"] / summary["step_seconds"]
    density, velocity, pressure = (leaves[name] for name in primitives)
    energy = pressure / 0.4 + density * velocity**2 / 2
    for total, values in [("mass", density), ("momentum_x", density * velocity), ("energy", energy)]:
        assert history[total][-1] == pytest.approx((values * leaves.volume).sum(), rel=1e-14)
    assert (history["density_min"][-1], history["density_max"][-1]) == (density.min(), density.max())
    ordered = density[np.argsort(leaves.centre[0])]
    variation = abs(ordered - np.roll(ordered, 1)).sum()
    assert history["total_variation"][-1] == pytest.approx(variation, rel=1e-13)


@pytest.mark.parametrize("interval, end, times", [
    (0.1, 0.3, [0, 0.1, 0.2, 0.3]),
    (0.03, 0.33, [k * 0.03 for k in range(11)] + [0.33]),
    (0.0333333, 0.1, [0, 0.0333333, 2 * 0.0333333, 0.1]),
    (0.001, 0.0025, [0, 0.001, 0.002, 0.0025]),
    (5, 0.1, [0, 0.1]),
    (0.1, 0, [0]),
    ("none", 0.1, [])])
def test_snapshots_fall_on_the_schedule_with_no_sliver_or_twin(fvamr, interval, end, times):
    run = fvamr(drift(), f"output.interval={interval}", f"time.end={end}")
    assert [run.leaves(number).time for number in range(len(run.snapshots))] == times
    steps = run.history["dt"][1:]
    assert run.summary["time"] == end and (steps > 0.3 * steps.max(initial=0)).all()


def test_checkpoints_follow_the_first_step_past_their_time_and_change_nothing(fvamr):
    run = fvamr(drift(), "checkpoint.keep=99")
    stored = []
    for path in run.checkpoints:
        with h5py.File(path) as file:
            stored.append(file["time"][()])
    times = run.history["time"]
    assert stored == [times[times >= k * 0.06][0] for k in range(1, 5)] + [0.25]
    assert fvamr(drift(), "checkpoint.keep=0").checksum == run.checksum


def test_a_fresh_start_moves_earlier_results_or_overwrites_them(fvamr):
    folder = fvamr(drift(), "output.images=density", "output.image_size=64").folder
    first = {name: data for name, data in contents(folder).items() if name[0] != "."}
    mine = {"notes.txt": b"1", "run_final.hdf": b"2", "run_sketch_00001.png": b"3"}
    for name, data in mine.items():
        (folder / name).write_bytes(data)
    assert fvamr(drift(), "output.name=other", folder=folder, ranks=2).stdout.count("previous.1/") == 1
    assert "previous.2/" in fvamr(drift(), folder=folder).stdout
    last = fvamr(drift(), "time.end=0.01", "--overwrite", folder=folder)
    assert differences(contents(folder / "previous.1"), first) == []
    assert (folder / "previous.2" / "other_00003.hdf").exists() and not (folder / "previous.3").exists()
    assert len(list(folder.glob("run_0*.hdf"))) == 2 and len(last.checkpoints) == 1
    assert mine.items() <= contents(folder).items()


@pytest.mark.parametrize("name",
                         ["plain", pytest.param(' ufs:%s "a", #1; $(é\')\\', marks=pytest.mark.sanitize),
                          "n" * 200], ids=["plain", "awkward", "long"])
def test_any_name_stays_text_and_settings_ini_repeats_the_run(fvamr, tmp_path, name):
    quoted = '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
    (tmp_path / "run.ini").write_text(f"{drift()}[output]\nname={quoted}\nimages=density\nimage_size=64\n")
    stdout = subprocess.run(command("run.ini", "time.cfl=1/3", ranks=2), cwd=tmp_path, check=True, text=True,
                            stdin=subprocess.DEVNULL, capture_output=True).stdout
    folder = tmp_path / "out" / name
    assert f"{name}.hdf.series," in shlex.split(stdout.splitlines()[-1])
    assert json.loads((folder / "summary.json").read_text())["name"] == name
    listed = [entry["name"] for entry in json.loads((folder / f"{name}.hdf.series").read_text())["files"]]
    assert listed == (folder / f"{name}.visit").read_text().splitlines()
    assert listed == [f"{name}_0000{k}.hdf" for k in range(4)]
    with open(folder / f"{name}_00003.csv") as file:
        assert next(csv.reader(file)) == ["x", "level", "density", "velocity_x", "pressure"]

    expected = results(folder)
    subprocess.run(command(folder / "settings.ini"), cwd=folder, check=True)
    assert (folder / "previous.1" / f"{name}_density_00003.png").exists()
    assert differences(results(folder), expected) == []


@pytest.mark.parametrize("dimensions, compress", [(1, False), (3, True)])
def test_more_ranks_than_blocks_write_the_same_files(fvamr, dimensions, compress):
    arguments = (f"mesh.cells={','.join(['8'] * dimensions)}", "refine.max_level=0", "time.max_steps=2",
                 f"output.compress={compress}", "output.images=density", "output.image_size=64",
                 "exact.solution=initial", f"probes.corner={','.join(['1'] * dimensions)}")
    files, folder = [], None
    for ranks in (1, 4):
        folder = fvamr(drift(dimensions), *arguments, "--overwrite", ranks=ranks, folder=folder).folder
        run = fvamr(drift(dimensions), *arguments, "time.max_steps=", "--resume", ranks=ranks, folder=folder)
        files.append({**results(folder), "checksum": run.checksum, "errors": run.summary["errors"]})
        if compress:
            files[-1].update({path.name: read_leaves(path)["density"].tolist() for path in run.snapshots})
    assert differences(*files) == []
