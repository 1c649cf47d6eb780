"""Which blocks `hp` takes at which order, and what that does to the errors and to the mesh."""
import numpy as np
import pytest

from harness import NO_FILES, orders, run_file

HP = "scheme.method=hp"


def share_at_fourth_order(run):
    return run.summary["fourth_order_updates"] / run.summary["cell_updates"]


def along_x(leaves, *names):
    return [leaves[name][np.argsort(leaves.centre[0])] for name in names]


def entropy_wave(dimensions, amplitude=0.2):
    axes = "xyz"[:dimensions]
    phase = f"{' + '.join(axes)} - {dimensions} * t"
    return run_file(mesh={"block": 8}, boundary={"all": "periodic"}, exact={"solution": "initial"},
                    initial={"density": f"1 + {amplitude} * sin(2 * pi * ({phase}))",
                             "pressure": 1, **{f"velocity_{axis}": 1 for axis in axes}},
                    time={"end": 0.1 / dimensions**2})


PATCH = ("refine.max_level=1", "refine.variables=none", "refine.at_least=x > 0.5 && y < 0.5")


@pytest.mark.parametrize("dimensions, cells, amplitude, mesh", [
    (1, 32, 0.2, ()), (1, 32, 1e-6, ()), (1, 32, 0.2, PATCH), (2, 32, 0.2, PATCH), (3, 16, 0.2, ())])
def test_smooth_flow_converges_at_fourth_order(fvamr, dimensions, cells, amplitude, mesh):
    text = entropy_wave(dimensions, amplitude)
    runs = [fvamr(text, f"mesh.cells={f'{n} ' * dimensions}", HP, *mesh, *NO_FILES)
            for n in (cells, 2 * cells)]
    assert orders([run.error() for run in runs]) > 3.8
    assert all(share_at_fourth_order(run) == 1 for run in runs)


# A pulse and a sharp contact ride on uniform flow, through blocks that are uniform until they come.
PULSE_AND_JUMP = run_file(mesh={"block": 8}, boundary={"x_lower": "inflow"}, time={"end": 0.3},
                          initial={"density": "1 + 0.5 * exp(-((x - 0.2 - t) / 0.03)^2) + (x - t > 0.62)",
                                   "velocity_x": 1, "pressure": 0.01})


@pytest.mark.parametrize("mesh", [(), ("refine.max_level=1", "refine.variables=none",
                                       "refine.at_least=abs(x - 0.375) < 0.06")], ids=["uniform", "patch"])
def test_a_pulse_keeps_fourth_order_beside_a_jump(fvamr, mesh):
    def error(method, cells):
        leaves = fvamr(PULSE_AND_JUMP, f"scheme.method={method}", f"mesh.cells={cells}", *mesh).leaves()
        nodes, weights = np.polynomial.legendre.leggauss(4)
        x = leaves.centre[0][:, None] + 0.5 * leaves.width[0][:, None] * nodes
        exact = 1 + 0.25 * np.exp(-((x - 0.5) / 0.03)**2) @ weights
        return (abs(leaves["density"] - exact) * leaves.volume)[leaves.centre[0] < 0.7].sum()

    errors = [error("hp", cells) for cells in (256, 512)]
    assert orders(errors) > 3.8
    assert errors[0] < 1.05 * error("fv4", 256)


def test_sources_that_stir_uniform_gas_keep_fourth_order(fvamr):
    source = "3 * cos(3 * t) * sin(2 * pi * x) + 2 * pi * sin(3 * t) * cos(2 * pi * x)"
    text = run_file(mesh={"block": 8}, boundary={"all": "periodic"}, exact={"solution": "initial"},
                    physics={"equations": "advection"}, time={"end": 0.2},
                    initial={"u": "1 + sin(3 * t) * sin(2 * pi * x)"}, sources={"u_total": source})
    assert orders([fvamr(text, HP, f"mesh.cells={n}", *NO_FILES).error("u") for n in (128, 256)]) > 3.8


def test_uniform_gas_takes_fourth_order_only_if_sources_change_it_notably(fvamr):
    def run(rate, cells=32):
        return fvamr(entropy_wave(1, 0), f"mesh.cells={cells}", f"sources.energy=-{rate} * pressure^2", HP,
                     f"initial.pressure=1 / (1 + 0.4 * {rate} * t)", "time.end=1", *NO_FILES)

    assert orders([run(10, cells).error("pressure") for cells in (32, 64)]) > 3.8
    assert share_at_fourth_order(run(1e-3)) < 0.02


def test_the_vortex_beside_a_blast_is_as_accurate_as_with_fv4(fvamr):
    def vortex(method):
        run = fvamr("vortex_and_blast.ini", f"scheme.method={method}", "refine.max_level=1", "time.end=0.5",
                    "output.images=")
        leaves = run.leaves()
        return run, leaves.uniform(leaves["density"])[:96]

    (run, hp), (_, fv4), (_, muscl) = map(vortex, ("hp", "fv4", "muscl"))
    assert abs(hp - fv4).mean() < 1e-3 * abs(muscl - fv4).mean()
    leaves = run.leaves()
    assert np.all(leaves["order"][np.hypot(leaves.centre[0] - 0.5, leaves.centre[1] - 0.5) < 4] == 4)


def shock_in_a_wave(mach, scale=1):
    """`scale` changes the units of mass, length and time, each by another power of it."""
    jump, speed = 6 * mach**2 / (mach**2 + 5), mach * 1.4**0.5
    behind, end = f"x < {0.1 * scale}", 0.8 / speed * scale**2
    return run_file(mesh={"cells": 128, "block": 8, "upper": scale}, boundary={"x_lower": "inflow"},
                    initial={"density": f"{scale**5} * ({behind} ? {jump} : 1 + 0.2 * sin(20 * x / {scale}))",
                             "velocity_x": f"{behind} ? {speed * (1 - 1 / jump) / scale} : 0",
                             "pressure": f"{scale**3} * ({behind} ? {(7 * mach**2 - 1) / 6} : 1)"},
                    scheme={"method": "hp"}, time={"end": end}, output={"interval": end / 100})


@pytest.mark.parametrize("mach, mesh", [(1.1, ()), (10, ()), (2, PATCH)])
def test_blocks_switch_before_a_shock_comes_and_do_not_flicker(fvamr, mach, mesh):
    run = fvamr(shock_in_a_wave(mach), *mesh)
    for number in range(len(run.snapshots)):
        pressure, order = along_x(run.leaves(number), "pressure", "order")
        shock = np.flatnonzero(pressure > (7 * mach**2 + 5) / 12).max()
        assert np.all(order[max(shock - 2, 0):shock + 4] == 2)
    assert share_at_fourth_order(run) > 0.25
    assert 0 < run.summary["order_changes"] <= 2.5 * sum(run.summary["blocks_per_level"])


def test_the_choice_does_not_depend_on_units(fvamr):
    plain, scaled = (fvamr(shock_in_a_wave(2, scale), "output.interval=") for scale in (1, 2.0**-20))
    assert np.array_equal(plain.leaves()["order"], scaled.leaves()["order"])
    assert plain.summary["fourth_order_updates"] == scaled.summary["fourth_order_updates"] > 0


def test_uniform_gas_takes_second_order(fvamr):
    run = fvamr(entropy_wave(2, 0), "mesh.cells=32 32", "initial.velocity_x=0.3", HP, *PATCH, *NO_FILES)
    assert run.summary["fourth_order_updates"] == 0


@pytest.mark.parametrize("cells", [100, 400])
def test_sod_overshoots_no_more_than_with_muscl(fvamr, cells):
    def overshoots(method):
        run = fvamr("sod.ini", f"scheme.method={method}", f"mesh.cells={cells}")
        density, velocity = along_x(run.leaves(), "density", "velocity_x")
        return np.array([density.max() - 1, 0.125 - density.min(), velocity.max() - 0.92745262,
                         abs(np.diff(density)).sum() - 0.875])

    assert np.all(overshoots("hp") <= 1.01 * overshoots("muscl") + 1e-14)


def test_a_sharp_dye_leaves_smooth_gas_its_order_and_a_smooth_one_raises_that_of_uniform_gas(fvamr):
    def share(amplitude, dye):
        return share_at_fourth_order(fvamr(entropy_wave(1, amplitude), "mesh.cells=64", "physics.scalars=dye",
                                           f"initial.dye={dye}", HP, *NO_FILES))

    assert share(0.2, "x < 0.5") == 1
    assert share(0, "0.5 + 0.4 * sin(2 * pi * x)") == 1
    assert share(0, "sin(16 * pi * x) > 0") == 0


@pytest.mark.parametrize("variable", ["density", "sound_speed"])
def test_resolved_flow_is_not_refined_for_its_gradient(fvamr, variable):
    def run(method, *more):
        return fvamr("vortex.ini", f"scheme.method={method}", "mesh.block=8", "refine.max_level=1",
                     "time.end=0.1", f"refine.variables={variable}", "refine.threshold=0.01", *more,
                     *NO_FILES)

    assert len(run("muscl").summary["blocks_per_level"]) == 2
    spared = run("hp")
    assert len(spared.summary["blocks_per_level"]) == 1 and spared.error() < run("muscl").error() / 20
    assert len(run("hp", "refine.threshold=1e-4", "time.end=0").summary["blocks_per_level"]) == 2
    assert len(run("hp", "refine.indicator=2 * (r < 1)", "time.end=0").summary["blocks_per_level"]) == 2


@pytest.mark.parametrize("arguments", [
    ("derived.marker=1 + (density > 1.1)", "refine.variables=marker"),
    ("initial.velocity_y=0.005 * (abs(x - 0.5) < 0.2)", "refine.variables=vorticity"),
    ("initial.pressure=1 + 0.001 * (abs(x - 0.5) < 0.2)", "refine.variables=pressure",
     "refine.threshold=5e-4")], ids=["marker", "shear", "pressure"])
def test_a_jump_within_a_smooth_wave_is_refined(fvamr, arguments):
    run = fvamr(entropy_wave(1), "mesh.cells=64", "refine.max_level=2", "time.end=0", HP, *arguments)
    assert len(run.summary["blocks_per_level"]) == 3


def test_a_wave_is_refined_when_it_breaks(fvamr):
    text = run_file(mesh={"cells": 128, "block": 8}, boundary={"all": "periodic"}, time={"end": 0.3},
                    physics={"equations": "burgers"}, refine={"max_level": 3, "threshold": 0.01},
                    initial={"u": "sin(2 * pi * x)"}, output={"interval": 0.05})
    run = fvamr(text, HP)
    assert run.leaves(1).level.max() == 0
    last = run.leaves()
    at_shock = abs(last.centre[0] - 0.5) < 0.003
    assert np.all(last.level[at_shock] == 3) and np.all(last["order"][at_shock] == 2)
    assert np.all(last["order"][abs(last.centre[0] - 0.5) > 0.25] == 4)
