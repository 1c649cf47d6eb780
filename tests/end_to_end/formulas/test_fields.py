"""Derived fields, integrals and the refinement that follows them."""
import numpy as np
import pytest
from harness import NO_FILES

FLOW = """
[mesh]
cells = 32 32
block = 8
[physics]
gas_constant = 4
[refine]
max_level = 1
variables = none
at_least = x + y < 0.6
[initial]
density = 2 + sin(2 * x + y)
velocity_x = sin(3 * y)
velocity_y = x^2
pressure = 1 + x
[time]
end = 0
"""


def test_built_in_and_own_fields_have_their_values(fvamr):
    leaves = fvamr(FLOW, "derived.heat=half*dx", "derived.half=temperature/2", "derived.slope=ddy(x*y^2)",
                   "output.fields=all temperature sound_speed speed mach entropy heat slope").leaves()
    density, pressure = leaves["density"], leaves["pressure"]
    speed, sound = np.hypot(leaves["velocity_x"], leaves["velocity_y"]), np.sqrt(1.4 * pressure / density)
    expected = {"temperature": pressure / density / 4, "sound_speed": sound, "speed": speed,
                "mach": speed / sound, "entropy": pressure / density**1.4,
                "heat": pressure / density / 8 * leaves.width[0], "slope": 2 * leaves.centre.prod(axis=0)}
    for name, values in expected.items():
        np.testing.assert_allclose(leaves[name], values, rtol=1e-12, err_msg=name)


@pytest.mark.parametrize("levels, norm", [(0, np.max), (1, np.sum)])
def test_derivatives_converge_up_to_boundaries_and_through_level_jumps(fvamr, levels, norm):
    errors = []
    for cells in 32, 64:
        leaves = fvamr(FLOW, f"mesh.cells={cells},{cells}", f"refine.max_level={levels}",
                       "output.fields=vorticity schlieren").leaves()
        x, y = leaves.centre
        misses = np.abs([leaves["vorticity"] - (2 * x - 3 * np.cos(3 * y)),
                         leaves["schlieren"] - np.sqrt(5) * np.abs(np.cos(2 * x + y))])
        errors.append(norm(misses * leaves.volume**levels, axis=1))
    assert (np.log2(np.divide(*errors)) > 1.8).all() and max(errors[1]) < 0.003


def test_the_vorticity_in_3d_is_a_vector_and_its_length(fvamr):
    leaves = fvamr(FLOW, "mesh.cells=8,8,8", "initial.density=1", "initial.velocity_x=2*z",
                   "initial.velocity_y=6*x", "initial.velocity_z=3*y", "refine.max_level=0",
                   "output.fields=vorticity vorticity_x vorticity_y vorticity_z").leaves()
    for name, value in ("vorticity", 7), ("vorticity_x", 3), ("vorticity_y", 2), ("vorticity_z", 6):
        np.testing.assert_allclose(leaves[name], value, rtol=1e-12)


def test_a_run_files_own_names_win(fvamr):
    leaves = fvamr(FLOW, "define.sound_speed=7", "define.dx=3", "define.gas_constant=9",
                   "physics.scalars=speed", "initial.speed=0.5",
                   "derived.own=sound_speed*dx*speed*gas_constant", "derived.entropy=5",
                   "output.fields=all own mach entropy temperature").leaves()
    np.testing.assert_allclose(leaves["own"], 94.5)
    assert (leaves["entropy"] == 5).all()
    np.testing.assert_allclose(leaves["temperature"], leaves["pressure"] / leaves["density"] / 4)
    np.testing.assert_allclose(leaves["mach"]**2 * 1.4 * leaves["pressure"] / leaves["density"],
                               leaves["velocity_x"]**2 + leaves["velocity_y"]**2)


def test_a_1d_snapshots_csv_and_images_have_derived_fields(fvamr):
    run = fvamr("sod.ini", "output.fields=temperature density", "output.images=mach density")
    table = np.genfromtxt(sorted(run.folder.glob("sod_*.csv"))[-1], delimiter=",", names=True)
    np.testing.assert_allclose(table["temperature"], table["pressure"] / table["density"])
    assert table["exact_density"].min() == 0.125 and list(run.folder.glob("sod_mach_*.png"))


def test_integrals_are_over_the_leaves_and_alike_on_any_ranks(fvamr):
    settings = ("time.end=0.05", "integrals.own_mass=density", "integrals.area=1",
                "integrals.enstrophy=vorticity^2/2", "output.fields=vorticity")
    one, three = fvamr(FLOW, *settings), fvamr(FLOW, *settings, ranks=3)
    assert (one.folder / "history.csv").read_bytes() == (three.folder / "history.csv").read_bytes()
    np.testing.assert_allclose(one.history["own_mass"], one.history["mass"], rtol=1e-14)
    leaves = one.leaves()
    assert (one.history["area"] == 1).all()
    assert one.history["enstrophy"][-1] == pytest.approx((leaves["vorticity"]**2 * leaves.volume).sum() / 2)


@pytest.mark.parametrize("settings", [
    ["refine.indicator=abs(vorticity)*dx/0.03"],
    ["refine.indicator=none", "refine.variables=vorticity", "refine.threshold=0.02"],
    ["refine.indicator=none", "refine.variables=speed", "refine.criterion=lohner", "refine.threshold=0.3"],
    ["refine.indicator=none", "derived.lively=0.1+speed", "refine.variables=lively"]])
def test_the_mesh_follows_a_shear_layer(fvamr, settings):
    leaves = fvamr("shear_layer.ini", "output.images=", "refine.max_level=2", "time.end=0.01",
                   *settings).leaves()
    distance = np.abs(np.abs(leaves.centre[1]) - 0.25)
    assert (leaves.level[distance < 0.01] == 2).all() and (leaves.level[distance > 0.13] < 2).all()


def test_an_indicator_lets_go_below_coarsen(fvamr):
    history = fvamr(FLOW, *NO_FILES, "refine.at_least=0", "time.end=0.09",
                    "refine.indicator=t<0.03?1.1:t<0.06?0.3:0.2").history
    cells = [history["leaf_cells"][history["time"] < time][-1] for time in (0.03, 0.06, 1)]
    assert cells == [4096, 4096, 1024]


def test_a_shear_layers_enstrophy_starts_at_its_exact_value(fvamr):
    history = fvamr("shear_layer.ini", *NO_FILES, "time.max_steps=5").history
    np.testing.assert_allclose(history["enstrophy"], 1 / (3 * 0.0125), rtol=0.01)


@pytest.mark.parametrize("settings, words", [
    (["derived.a=b", "derived.b=c+1", "define.c=a"], ["c -> a -> b -> c", "cycle"]),
    (["derived.a=temprature"], ["derived.a", "did you mean 'temperature'"]),
    (["derived.a=sqrt(0.5-x)", "output.fields=a"], ["derived.a", "NaN at x = ", "density = ", "t = 0"]),
    (["integrals.a=1/(x>0.5)"], ["integrals.a", "infinite at x = "]),
    (["refine.indicator=log(-density)"], ["refine.indicator", "NaN at x = ", "pressure = "]),
    (["sources.energy=sqrt(velocity_y-0.5)"], ["sources.energy", "NaN at x = "]),
    (["sources.enrgy=1"], ["did you mean 'energy'"]),
    (["sources.density=1"], ["did you mean 'sources.mass'"]),
    (["sources.momentum_z=1"], ["no such velocity", "under [initial]"]),
    (["sources.energy=schlieren"], ["sources.energy", "own state"]),
    (["physics.dual_energy=true", "sources.entropy_total=1"], ["give sources.energy"]),
    (["derived.a=ddx(vorticity)"], ["only first derivatives"]),
    (["initial.pressure=temperature"], ["initial.pressure", "no value here"]),
    (["physics.gravity_x=density"], ["physics.gravity_x", "variables of the flow"]),
    (["define.density=2", "derived.a=density"], ["both a definition and a variable"]),
    (["derived.density=1"], ["variable already"]),
    (["derived.level=1"], ["a name in snapshots"]),
    (["define.mach=3", "derived.a=mach", "output.images=mach"], ["is a definition"]),
    (["integrals.mass=density"], ["integrals.mass", "column of that name"]),
    (["slices.a=z 0"], ["slices.a", "x or y"]),
    (["slices.a=x 2"], ["outside the domain"]),
    (["projections.a=x 0.5"], ["projections.a", "alone"]),
    (["slices.a_fields=density"], ["option of slices.a"]),
    (["slices.a=x", "slices.a_level=2"], ["from 0 to 1"]),
    (["profiles.a=r", "profiles.a_range=0 1", "profiles.a_log=true"], ["above 0"]),
    (["derived.time=t", "profiles.a=r", "profiles.a_fields=time"], ["column 'time'"])])
def test_a_bad_formula_is_refused_before_anything_is_written(fvamr, settings, words):
    run = fvamr(FLOW, *settings, expect=2)
    assert all(word in run.stderr for word in words), run.stderr
    assert run.stderr.count("error") == 1 and not run.folder.exists()


def test_a_field_that_fails_later_loses_nothing(fvamr):
    settings = ("time.end=0.1", "output.interval=0.02")
    whole = fvamr(FLOW, *settings, "integrals.a=1")
    failed = fvamr(FLOW, *settings, "integrals.a=sqrt(0.05-t)", ranks=2, expect=2)
    assert "integrals.a" in failed.stderr and len(failed.checkpoints) == 1
    mended = fvamr(FLOW, *settings, "integrals.a=1", "--resume", folder=failed.folder)
    assert mended.checksum == whole.checksum and (mended.history["time"] == whole.history["time"]).all()
    assert len(mended.snapshots) == len(whole.snapshots)


def test_check_shows_what_each_formula_costs(fvamr):
    text = fvamr(FLOW, "--check", "sources.energy=-temperature^0.7", "physics.gravity_x=erf(x+t)").stdout
    rows = {words[1]: words[2:] for words in map(str.split, text.splitlines()) if len(words) > 4}
    for key in "sources.energy", "physics.gravity_x":
        assert float(rows[key][0]) > 0 and rows[key][1].endswith("%")
    assert rows["initial.density"][1:] == ["-", "at", "the", "start"]
