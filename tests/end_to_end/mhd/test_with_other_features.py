"""MHD with scalars, gravity, dual energy, formulas and plugins, and the combinations that are refused."""
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import NO_FILES, ROOT, command
from plasma import BLAST, FLAT, assert_solenoidal, largest, run_file

import fvamr as module

METHODS = ["muscl", "fv4"]
UNIFORM = {"density": 1, "pressure": 1, "magnetic_x": 0.6, "magnetic_z": 0.8}
PATCH = ("mesh.block=8", "refine.max_level=1", "refine.variables=none", "refine.at_least=x < 0.4 && y < 0.4")

PLUGIN = """
#include <fvamr_plugin.h>
#include <math.h>
static int field, driven;
static void initial(void *context, const struct fvamr_row *row, double *const *out) {
    for (size_t i = 0; i < row->count; i++) out[field][i] = 1e-3 * sin(6 * row->position[1][i]);
}
static void drive(void *context, const struct fvamr_row *row, double *const *out) {
    for (size_t i = 0; i < row->count; i++) out[driven][i] = 0.01;
}
FVAMR_PLUGIN(host, plugin) {
    double component;
    host->constant(host, "component", &component);
    field = host->variable(host, "magnetic_x");
    driven = field + (int)component;
    plugin->initial = initial;
    plugin->sources = drive;
}
"""


@pytest.mark.parametrize("method", METHODS)
def test_scalars_keep_their_bounds_and_their_sum(fvamr, method):
    run = fvamr(*BLAST, *FLAT, "refine.max_level=1", "physics.scalars=hot cold", "initial.hot=r < 0.1",
                "initial.cold=r >= 0.1", "integrals.stray=abs(hot + cold - 1)", f"scheme.method={method}",
                *NO_FILES)
    assert run.drift("hot_mass") < 1e-13 and run.history["stray"].max() < 1e-12
    assert run.history["hot_min"].min() > -1e-12 and run.history["hot_max"].max() < 1 + 1e-12


@pytest.mark.parametrize("method", ["godunov", *METHODS])
@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
def test_an_equilibrium_in_a_uniform_field_stays_at_rest(fvamr, method, eos):
    pressure = ["equilibrium.pressure=exp(-3 * y)"] if eos == "ideal" else []
    run = fvamr(run_file("16 16", {"magnetic_x": 0.5, "magnetic_y": 0.3}, 0.5), *PATCH, "boundary.y=reflect",
                "physics.gravity_y=-3", "equilibrium.density=exp(-3 * y)", *pressure, f"physics.eos={eos}",
                f"scheme.method={method}")
    assert max(largest(run, f"velocity_{axis}") for axis in "xyz") < 1e-12


@pytest.mark.parametrize("method", METHODS)
def test_energy_and_potential_energy_are_conserved_together(fvamr, method):
    initial = {"density": "1 + (y > 0.5 + 0.1 * cos(2 * pi * x))", "pressure": "5 - y", "magnetic_x": 0.3,
               "velocity_z": "y"}
    run = fvamr(run_file("16 16", initial, 1), "boundary.y=reflect", "physics.potential=y", "mesh.block=8",
                "refine.max_level=1", f"scheme.method={method}")
    total = run.history["energy"] + run.history["potential_energy"]
    assert np.ptp(total) < 1e-13 * total[0] < 1e-4 * np.ptp(run.history["energy"])
    assert np.ptp(run.history["magnetic_y_total"]) < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_cold_gas_falls_freely_in_a_strong_field(fvamr, method):
    run = fvamr(run_file("8 8", {**UNIFORM, "pressure": 1e-4, "velocity_z": 3}, 1), "physics.gravity_y=-2",
                f"scheme.method={method}", "physics.dual_energy=" + str(method == "fv4"))
    assert run.leaves()["velocity_y"] == pytest.approx(-2, rel=1e-12)
    assert run.leaves()["pressure"] == pytest.approx(1e-4, rel=1e-8)


@pytest.mark.parametrize("options", [(), ("scheme.method=fv4",), ("scheme.riemann=hll",)])
def test_dual_energy_keeps_the_pressure_of_a_wave_in_a_strong_field(fvamr, options):
    errors = [fvamr("mhd/alfven_wave.ini", "mesh.cells=32 16", "initial.pressure=1e-7", *options, *NO_FILES,
                    f"physics.dual_energy={dual}").error("pressure") for dual in ("true", "false")]
    assert errors[0] < 1e-9 and errors[1] > 1e-7


def test_dual_energy_still_heats_a_shock(fvamr):
    leaves = fvamr("mhd/ryu_jones.ini", "physics.dual_energy=true", "output.images=").leaves()
    assert leaves["density"][np.abs(leaves.centre[0] - 0.42) < 0.05] == pytest.approx(1.4903, rel=3e-3)


@pytest.mark.parametrize("method", METHODS)
def test_stiff_cooling_and_a_source_across_the_mesh(fvamr, method):
    run = fvamr(run_file("16 16", {**UNIFORM, "pressure": 0.2}, 0.5), *PATCH,
                "sources.magnetic_z_total=-magnetic_z",
                "sources.energy=-1e4 * (pressure - 0.2) - magnetic_z^2", f"scheme.method={method}")
    assert run.leaves()["pressure"] == pytest.approx(0.2, rel=1e-3)
    assert run.leaves()["magnetic_z"] == pytest.approx(0.8 * np.exp(-0.5), rel=1e-3)


def test_derived_fields(fvamr):
    initial = {"density": 4, "pressure": 3, "magnetic_x": "y", "magnetic_z": "2 * x"}
    names = "magnetic_pressure field_strength alfven_speed plasma_beta current_y current_z current_density"
    run = fvamr(run_file("8 8", initial, 0, "outflow"), f"output.fields=all {names}")
    leaves = module.Snapshot(run.snapshots[0]).leaves()
    square = leaves.centre[1]**2 + 4 * leaves.centre[0]**2
    for name, value in zip(names.split(),
                           [square / 2, square**0.5, square**0.5 / 2, 6 / square, -2, -1, 5**0.5]):
        assert leaves[name] == pytest.approx(value), name
    assert leaves["magnetic_z"] == pytest.approx(2 * leaves.centre[0])
    with h5py.File(run.snapshots[0]) as file:
        assert np.array_equal(file["VTKHDF/Level0/CellData/magnetic"][:, 2], file["magz"][:].ravel())


@pytest.mark.parametrize("variables", ["magnetic_x magnetic_y magnetic_z", "magnetic_pressure", "current_z"])
def test_refinement_follows_the_field(fvamr, variables):
    run = fvamr("mhd/field_loop.ini", "mesh.cells=64 32", "mesh.block=8", "refine.max_level=1",
                "time.end=0.25",
                f"refine.variables={variables}", "refine.threshold=0.02", "output.images=")
    leaves = run.leaves()
    distance = np.hypot(leaves.centre[0] - 0.5, (leaves.centre[1] + 0.25) % 1 - 0.5)
    assert leaves.level[np.abs(distance - 0.3) < 0.02].all() and not leaves.level[distance > 0.8].any()


def test_a_plugin_gives_the_field_and_drives_it(fvamr, tmp_path):
    (tmp_path / "field.c").write_text(PLUGIN)
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{ROOT / 'src/plugin'}", "field.c", "-o", "field.so", "-lm"],
                   cwd=tmp_path, check=True)
    text = run_file("16 16", {"density": 1, "pressure": 1}, 0.1, "outflow") + "[define]\ncomponent = 2\n"
    run = fvamr(text, *PATCH, f"plugin.library={tmp_path / 'field.so'}")
    leaves = run.leaves()
    assert leaves["magnetic_x"] == pytest.approx(1e-3 * np.sin(6 * leaves.centre[1]), abs=1e-5)
    assert leaves["magnetic_z"] == pytest.approx(1e-3, rel=1e-4)
    assert_solenoidal(run)
    refused = fvamr(text, f"plugin.library={tmp_path / 'field.so'}", "define.component=1", expect=2)
    assert "source of magnetic_y would give the field a divergence" in refused.stderr


def test_check_builds_the_mesh_and_finds_a_divergence(tmp_path):
    arguments = ROOT / "runs" / "mhd" / "rotor.ini", "--check", "mesh.cells=32 32"
    assert subprocess.run(command(*arguments), cwd=tmp_path, capture_output=True).returncode == 0
    refused = subprocess.run(command(*arguments, "initial.magnetic_x=x"), cwd=tmp_path, capture_output=True,
                             text=True)
    assert refused.returncode == 2 and "has a divergence" in refused.stderr


@pytest.mark.parametrize("options, key, cause", [
    (["scheme.method=wave"], "scheme.method", "muscl, godunov, fv4"),
    (["scheme.method=fv4", "scheme.divergence=transport"], "scheme.divergence", "cleaning"),
    (["scheme.variables=characteristic"], "scheme.variables", "primitive, conserved"),
    (["scheme.limiter=lax_wendroff"], "scheme.limiter", "fromm"),
    (["scheme.riemann=hllc"], "scheme.riemann", "hlld, hll, llf"),
    (["exact.solution=riemann"], "exact.solution", "no exact Riemann solver"),
    (["sources.magnetic_y_total=1"], "sources.magnetic_y_total", "divergence"),
    (["physics.eos=isothermal"], "initial.pressure", "no energy equation"),
    (["physics.eos=isothermal", "physics.dual_energy=true"], "physics.dual_energy", "no energy equation"),
    (["physics.sound_speed=2"], "physics.sound_speed", "physics.eos = isothermal"),
    (["physics.equations=euler"], "initial.magnetic_x", "mhd")])
def test_what_cannot_work_is_refused_by_name(fvamr, options, key, cause):
    message = fvamr(run_file("8 8", UNIFORM, 1), *options, expect=2).stderr
    assert f"{key}:" in message and cause in message


@pytest.mark.parametrize("change, key", [("scheme.method=fv4", "scheme.divergence"),
                                         ("physics.eos=isothermal", "physics.eos")])
def test_what_defines_the_stored_field_cannot_change(fvamr, change, key):
    first = fvamr(run_file("8 8", UNIFORM, 0.1))
    assert f"{key}:" in fvamr(first.checkpoints[-1], change, "time.end=1", expect=2).stderr


def test_a_checkpoint_of_format_2_continues(fvamr, tmp_path):
    """The file, of an Alfvén wave at t = 0.25, stands for those that users keep. Never write it again."""
    checkpoint = Path(shutil.copy(Path(__file__).with_name("format_2.h5"), tmp_path))
    run = fvamr(checkpoint, "time.end=0.5", "exact.solution=initial", ranks=2)
    assert run.history["time"][0] > 0.25 and run.summary["blocks_per_level"] == [4, 4]
    assert max(run.error(f"magnetic_{axis}") for axis in "xyz") < 3e-3
    assert_solenoidal(run)
