"""tools/plot, converge, compare and bench, started as a user would start them."""
import csv
import json
import os
import subprocess

import numpy as np
import pytest

from fvamr._tools.bench import CASES
from fvamr._tools.costs import OPTIONS
from harness import BINARY, NO_FILES, ROOT, RUNS

SOD = RUNS / "sod.ini"
WAVE = """
[mesh]
cells = 64
[boundary]
all = periodic
[initial]
density = 2 + sin(2 * pi * (x - t))
velocity_x = 1
pressure = 1
samples = 3
[exact]
solution = initial
[time]
end = 0.25
"""


def write_script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


@pytest.fixture
def tool(tmp_path):
    def start(name, *arguments, expect=0, **variables):
        done = subprocess.run([ROOT / "tools" / name, *map(str, arguments)], cwd=tmp_path, timeout=600,
                              env={**os.environ, "FVAMR": str(BINARY), **variables}, capture_output=True,
                              text=True)
        assert done.returncode == expect, done.stdout + done.stderr
        assert expect == 0 or done.stderr.count("\n") == 1, done.stderr
        return done.stderr if expect else done.stdout

    (tmp_path / "wave.ini").write_text(WAVE)
    return start


def read_rows(folder):
    with open(folder / "table.csv") as file:
        return list(csv.DictReader(file))


def read_picture(path):
    from matplotlib.image import imread
    return imread(path)[:, :, :3]


def where_coloured(picture, colour):
    from matplotlib.colors import to_rgb
    return np.abs(picture - to_rgb(colour)).max(axis=2) < 0.1


def test_compare_reports_each_variants_error_and_refusal(tool, fvamr, tmp_path):
    earlier = tmp_path / "out/sod_compare/table.csv"
    earlier.parent.mkdir(parents=True)
    earlier.write_text("mine")
    text = tool("compare", SOD, "scheme.riemann=hll,guess", "time.end=min(0.1,1)", "--no-plot")
    [row] = read_rows(tmp_path / "out/sod_compare.2")
    error = fvamr("sod.ini", "scheme.riemann=hll", "time.end=0.1", *NO_FILES).error()
    assert (row["variant"], float(row["l1 density"])) == ("riemann=hll", error)
    assert f"{error:.3e}" in text and "riemann=guess was refused" in text and "choose from" in text
    assert earlier.read_text() == "mine"


def test_converge_measures_first_order(tool, tmp_path):
    tool("converge", "wave.ini", "scheme.method=godunov", "--cells", "128,192", "--no-plot")
    assert float(read_rows(tmp_path / "out/wave_converge")[-1]["order"]) == pytest.approx(1, abs=0.03)


def test_converge_within_a_window_leaves_a_jump_out(tool, tmp_path):
    tool("converge", "wave.ini", "scheme.method=hp", "mesh.block=8", "time.end=0.05", "--cells=128,256,512",
         "initial.density=2+sin(2*pi*x)+(abs(x-0.7)<0.1)", "--within", "x=0.2:0.4", "--no-plot")
    assert float(read_rows(tmp_path / "out/wave_converge")[1]["order"]) == pytest.approx(4, abs=0.1)


def test_compare_passes_over_the_order_of_hp(tool):
    assert "l1 pressure" in tool("compare", "wave.ini", "scheme.method=hp,muscl", "--no-plot")


def test_bench_alternates_and_divides(tool, tmp_path):
    other = write_script(tmp_path / "other", 'echo >> calls; echo noise\n'
                         'echo "{\\"cell_updates_per_second\\": $(wc -l < calls)e6}"')
    samples = json.loads(tool("bench", "wave.ini", "-r", 2, "--against", other, "--json"))["wave.ini"]
    assert [sample["ratio"] for sample in samples] == [
        sample["cell_updates_per_second"] / speed for sample, speed in zip(samples, (1e6, 2e6))]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["calls", "other", "wave.ini"]


def test_what_is_missing_is_named(tool, tmp_path):
    useless = write_script(tmp_path / "bin/python3", "exit 1")
    assert "NumPy and h5py" in tool("plot", "--help", expect=4, FVAMR_PYTHON=str(useless))
    first = f"{useless.parent}:" if os.path.exists("/etc/debian_version") else ""
    assert "FVAMR is 'nowhere'" in tool("bench", expect=2, FVAMR="nowhere", PATH=first + os.environ["PATH"])


@pytest.mark.slow
@pytest.mark.parametrize("line, words", [
    ("compare wave.ini", "nothing to compare"),
    ("compare absent.ini time.end=1,2", "no run file"),
    ("compare wave.ini mesh.cells=64,64", "'mesh.cells=64 64'"),
    ("compare wave.ini time.ends=1,2", "unknown key"),
    ("compare wave.ini time.end=1,2 -d .", "is in use"),
    ("converge wave.ini --cells 64", "two resolutions"),
    ("converge wave.ini --cells 64,-1", "positive whole number"),
    ("converge wave.ini -f heat", "no field 'heat'"),
    ("bench quickest", "choose from uniform"),
    ("bench wave.ini --against true", "printed no JSON"),
    ("plot .", "no snapshots"),
    ("plot wave.ini", "as a snapshot"),
    ("plot . -o wave.ini", "--overwrite"),
    ("plot . --at w=1", "z=0.5")])
def test_bad_input_gets_one_line_and_leaves_nothing(tool, tmp_path, line, words):
    assert words in tool(*line.split(), expect=2)
    assert [path.name for path in tmp_path.iterdir()] == ["wave.ini"]


@pytest.mark.slow
def test_converge_finds_the_orders_without_an_exact_solution(tool, tmp_path):
    tool("converge", "wave.ini", "exact.solution=none", "scheme.method=godunov,muscl", "--cells=64,128,256")
    rows = read_rows(tmp_path / "out/wave_converge")
    orders = [float(row["order"]) for row in rows if row["cells"] == "128"]
    assert orders == pytest.approx([1, 2], abs=0.15)
    picture = read_picture(tmp_path / "out/wave_converge/converge.png")
    for panel in np.array_split(picture, 2, axis=1):
        first, second = (np.nonzero(where_coloured(panel, colour))[0] for colour in ("C0", "C1"))
        assert np.median(first) < np.median(second), "the larger error is higher up"


@pytest.mark.slow
def test_compare_in_2d_with_two_keys(tool, tmp_path):
    tool("compare", "wave.ini", "mesh.cells=32 8", "exact.solution=none", "time.end=1e-9",
         "initial.density=1,1.5", "initial.pressure=1,3", "-d", "study")
    rows = read_rows(tmp_path / "study")
    assert rows[1]["variant"] == "density=1 pressure=3"
    np.testing.assert_allclose([(float(row["l1 density"]), float(row["l1 pressure"])) for row in rows],
                               [(0, 0), (0, 2), (0.5, 0), (0.5, 2)], atol=1e-12)
    assert where_coloured(read_picture(tmp_path / "study/compare.png"), "C3").sum() > 500
    maps = read_picture(tmp_path / "study/maps.png")
    assert np.median(np.nonzero(where_coloured(maps, "#440154"))[0]) < len(maps) / 2


@pytest.mark.slow
def test_a_slice_is_cut_in_its_place_and_drawn_upright(tool, fvamr, tmp_path):
    run = fvamr(WAVE, "mesh.cells=16,16,16", "mesh.block=8", "refine.max_level=1",
                "time.max_steps=0", "initial.density=x > 0.75 && y < 0.25 && z > 0.5 ? 2 : 1")
    tool("plot", run.folder, "--at", "x=0.9")
    picture = read_picture(tmp_path / "run_00000_yz.png")
    dense, thin = (where_coloured(picture, colour) for colour in ("#fde725", "#440154"))
    assert dense.sum() / thin.sum() == pytest.approx(1 / 7, rel=0.1)
    assert all(np.median(one) < np.median(other) for one, other in zip(dense.nonzero(), thin.nonzero()))

    tool("plot", run.folder, "--at", "x=0.9", "--blocks", "--log")
    assert np.array_equal(read_picture(tmp_path / "run_00000_yz.png"), picture)
    assert not np.array_equal(read_picture(tmp_path / "run_00000_yz.2.png"), picture)


@pytest.mark.slow
def test_profiles_and_histories_rise_as_their_data_do(tool, fvamr, tmp_path):
    run = fvamr("sod.ini")
    for name, options, sign in [("falls.png", ["-f", "density"], -1),
                                ("rises.png", ["--history", "-f", "momentum_x"], 1)]:
        tool("plot", run.folder, *options, "-o", name)
        down, across = where_coloured(read_picture(tmp_path / name), "C0").nonzero()
        assert sign * np.corrcoef(across, -down)[0, 1] > 0.7


@pytest.mark.slow
def test_every_benchmark_runs(tool):
    small = ("-r", 1, "time.max_steps=1", "mesh.cells=16,16,16", "mesh.lower=", "mesh.upper=")
    text = tool("bench", *(name for name in CASES if name != "cylindrical"), *small)
    text += tool("bench", "cylindrical", "-r", 1, "time.max_steps=1", "mesh.cells=16,16")
    assert text.count("million cell updates a second") == text.count("seconds: regrid") == 20
    assert "2 ranks" in text and "speed over that of amr" in text and "plain write" in text


@pytest.mark.slow
def test_every_option_is_timed_and_the_manual_has_its_cost(tool):
    lines = tool("bench", "--options", "-r", 1, "time.max_steps=1", "mesh.cells=16,16,16").splitlines()
    costs = {" ".join(line.split()[:-2]): list(map(float, line.split()[-2:])) for line in lines[1:-2]}
    assert list(costs) == list(OPTIONS) and costs["default"][0] == 1 and min(map(min, costs.values())) > 0
    manual = (ROOT / "docs/performance.md").read_text().replace("`", "").lower()
    assert [name for name in OPTIONS if f"| {name} |" not in manual] == []
