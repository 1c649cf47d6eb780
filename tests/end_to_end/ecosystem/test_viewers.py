"""ParaView and yt open AMR snapshots, and integrate the mass that history.csv records."""
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fvamr as module
from harness import ROOT, Launcher
from jobs import drift

pytestmark = pytest.mark.slow

RELEASE = ROOT / "tests/end_to_end/compatibility/release_887cdff"
VELOCITY = (1, -0.5, 0.25)
TIMES = [0, 0.01, 0.015]
DYES = ("physics.scalars=dye,specific_thermal_energy", "initial.dye=x",
        "initial.specific_thermal_energy=0.25")
SMALLER = ("output.fields=pressure,density,dye", "output.precision=single", "output.compress=true")


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Each run with its dimension, the size of its domain, and the precision of its snapshots."""
    fvamr, found = Launcher(tmp_path_factory.mktemp("viewers")), []
    for dimensions, size in [(1, 1.5), (2, 1.5 * 1.25), (3, 1.5 * 1.25 * 0.75)]:
        lower = "mesh.lower=" + ",".join(["-0.5", "-0.25", "0.25"][:dimensions])
        flow = [f"initial.velocity_{axis}={speed}" for axis, speed in zip("xyz"[:dimensions], VELOCITY)]
        for options, precision in [((), 1e-12), (SMALLER, 1e-7)]:
            run = fvamr(drift(dimensions), lower, "time.end=0.015", "output.interval=0.01",
                        "refine.variables=none", "refine.at_least=x > 0.9 && y < 0.01 && z < 0.3 ? 2 : 0",
                        "boundary.all=reflect", *flow, *DYES, *options, ranks=2 if options else 1)
            assert set(run.leaves().level) == {0, 1, 2}
            found.append((run, dimensions, size, precision))
    return found


def mass_at(run, time):
    return run.history["mass"][run.history["time"] == time].item()


def read_with_paraview(runs):
    if not shutil.which("pvpython"):
        pytest.skip("ParaView is not installed")
    paths = [next(run.folder.glob("*.hdf.series")) for run in runs]
    script = Path(__file__).with_name("read_with_paraview.py")
    return json.loads(subprocess.check_output(["pvpython", script, *paths], text=True).splitlines()[-1])


def test_paraview(cases):
    readings = read_with_paraview(run for run, *_ in cases)
    for (run, dimensions, size, precision), found in zip(cases, readings, strict=True):
        assert found["times"] == TIMES
        for time, [mean] in zip(TIMES, found["density"]):
            assert mean * size == pytest.approx(mass_at(run, time), rel=precision)
        leaves = run.leaves()
        if "velx" not in leaves.fields:
            assert found["velocity"] == [None] * len(TIMES)
            continue
        means = [np.average(leaves[f"velocity_{axis}"], weights=leaves.volume) for axis in "xyz"[:dimensions]]
        assert found["velocity"][-1] == pytest.approx([*means, 0, 0][:3], rel=precision)
        start, end = np.array(found["streamline"])
        direction = np.array([*VELOCITY[:dimensions], 0, 0][:3])
        assert end - start == pytest.approx(0.1 * direction / np.linalg.norm(direction), abs=1e-5)
        assert found["arrow"] == pytest.approx(direction, abs=1e-5)


def test_yt(cases):
    pytest.importorskip("yt")
    for run, dimensions, _, precision in cases:
        data = module.load_yt(run.snapshots[-1])
        cells = data.all_data()
        assert (data.dimensionality, float(data.current_time)) == (dimensions, TIMES[-1])
        mass = (cells["gas", "density"].d * cells["index", "cell_volume"].d).sum()
        assert mass == pytest.approx(mass_at(run, TIMES[-1]), rel=precision)
        for name, values in module.Snapshot(run.snapshots[-1]).leaves().fields.items():
            assert np.array_equal(np.sort(cells["gas", name].d), np.sort(values)), name


@pytest.fixture(scope="module")
def magnetised(tmp_path_factory):
    fvamr = Launcher(tmp_path_factory.mktemp("magnetised"))
    return [fvamr(drift(dimensions), "physics.equations=mhd", "time.end=0.01", "refine.max_level=1",
                  "initial.magnetic_x=0.3", "initial.magnetic_y=x - 1", "initial.magnetic_z=2",
                  "boundary.all=outflow") for dimensions in (1, 2, 3)]


def test_paraview_has_the_magnetic_field_as_a_vector(magnetised):
    for run, found in zip(magnetised, read_with_paraview(magnetised), strict=True):
        leaves = run.leaves()
        means = [np.average(leaves[f"magnetic_{axis}"], weights=leaves.volume) for axis in "xyz"]
        assert found["magnetic"][-1] == pytest.approx(means, rel=1e-12)


def test_yt_derives_its_magnetic_fields_in_the_units_of_the_run(magnetised):
    pytest.importorskip("yt")
    for run in magnetised:
        cells, leaves = module.load_yt(run.snapshots[-1]).all_data(), run.leaves()
        square = sum(leaves[f"magnetic_{axis}"]**2 for axis in "xyz")
        for name, values in [("magnetic_y", leaves["magnetic_y"]), ("magnetic_pressure", square / 2),
                             ("plasma_beta", 2 * leaves["pressure"] / square),
                             ("alfven_speed", np.sqrt(square / leaves["density"]))]:
            assert np.sort(cells["gas", name].d) == pytest.approx(np.sort(values), rel=1e-12), name


@pytest.mark.parametrize("equations", ["shallow_water", "acoustics", "burgers"])
def test_yt_has_the_fields_of_other_equations(fvamr, equations):
    pytest.importorskip("yt")
    run = fvamr(RELEASE / f"systems/{equations}.ini", "output.interval=auto", "time.max_steps=2")
    path = run.snapshots[-1]
    data = module.load_yt(path)
    cells = data.all_data()
    for name, values in module.Snapshot(path).leaves().fields.items():
        assert np.array_equal(np.sort(cells["gas", name].d), np.sort(values)), name


def test_yt_without_the_module():
    pytest.importorskip("yt")
    script = ("import sys, yt; data = yt.load(sys.argv[1], particle_filename=sys.argv[1]); "
              "print(data.r['flash', 'dens'].size)")
    path = RELEASE / "written/drift_00001.hdf"
    printed = subprocess.check_output([sys.executable, "-c", script, path], text=True)
    assert int(printed) == len(module.Snapshot(path).leaves())
