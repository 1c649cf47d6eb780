"""[sources] against exact solutions: at the scheme's order where they are gentle, and closely where stiff."""
import numpy as np
import pytest
from harness import NO_FILES

METHODS = pytest.mark.parametrize("method", ["muscl", "fv4"])
SLOW = pytest.mark.slow

BOX = """
[mesh]
cells = 16
block = 8
[boundary]
all = periodic
[physics]
gamma = 5/3
[initial]
density = 1
pressure = 1
[time]
end = 0.1
"""

# A wave of density rides through a refined patch at uniform pressure, which the sources keep uniform.
WAVE = """
[define]
wave = 1 + 0.2 * sin(2 * pi * (x - travelled))
[mesh]
block = 8
[boundary]
all = periodic
[physics]
gamma = 5/3
[refine]
max_level = 1
variables = none
at_least = abs(x - 0.5) < 0.24
at_most = abs(x - 0.5) < 0.26
[initial]
density = wave
[exact]
solution = initial
[time]
end = 0.5
"""
COOLING = ("define.travelled=t", "initial.velocity_x=1", "initial.pressure=(1+t)^-2",
           "sources.energy=-3*(density*temperature)^1.5")
DRAG = ("define.travelled=(1-exp(-2*t))/2", "initial.velocity_x=exp(-2*t)", "initial.pressure=1",
        "sources.momentum_x=-2*density*velocity_x", "sources.energy=-2*density*speed^2")
PUSH = ("define.travelled=(1-cos(3*t))/3", "initial.velocity_x=sin(3*t)", "initial.pressure=1",
        "physics.gravity_x=cos(3*t)", "sources.momentum_x=2*density*cos(3*t)",
        "sources.energy=2*density*cos(3*t)*velocity_x")


@METHODS
@pytest.mark.parametrize("case, variable",
                         [(COOLING, "pressure"), (DRAG, "velocity_x"), (PUSH, "velocity_x")],
                         ids=["cooling", "drag", "with_gravity"])
def test_sources_keep_the_order_through_a_level_jump(fvamr, method, case, variable):
    runs = [fvamr(WAVE, *case, *NO_FILES, f"scheme.method={method}", f"mesh.cells={cells}")
            for cells in (64, 128)]
    assert runs[1].history["leaf_cells"][-1] > 128
    for name in variable, "density":
        order = np.log2(runs[0].error(name) / runs[1].error(name))
        assert order > (1.85 if method == "muscl" else 3.7), name


def last(run, column):
    return run.history[column][-1]


@METHODS
@pytest.mark.parametrize("dual", ["false", "true"])
@pytest.mark.parametrize("rate, exact", [("-1.5e5*pressure^2", 1 / (1 + 1e4)),
                                         ("-1.5e5*(pressure-0.01)", 0.01),
                                         ("-1.5e5*(pressure^4-0.1^4)", 0.1),
                                         ("temperature>0.1?-1e5*sqrt(temperature):0", 0.1),
                                         ("temperature>0.1?-1e5:1e4", 0.1),
                                         ("-1.5e5*(pressure-0.5-0.3*cos(9*t))", 0.5 + 0.3 * np.cos(0.9))])
def test_stiff_cooling_is_accurate_and_leaves_the_step_alone(fvamr, method, dual, rate, exact):
    common = (*NO_FILES, f"scheme.method={method}", f"physics.dual_energy={dual}", "initial.velocity_x=1")
    plain, run = fvamr(BOX, *common), fvamr(BOX, *common, f"sources.energy={rate}")
    assert last(run, "pressure_min") == pytest.approx(exact, rel=2e-3)
    assert run.summary["steps"] <= plain.summary["steps"] * (4 if "cos" in rate else 1)
    assert run.summary["fallback_cells"] == run.summary["floored_cells"] == 0
    assert run.drift("momentum_x") < 1e-15


@METHODS
@pytest.mark.parametrize("rate", ["-1e4", "-1e4*sqrt(temperature)", "-1e4/temperature", "-1e5*pressure"])
@pytest.mark.parametrize("velocity", [0, 1])
def test_a_sink_stops_when_there_is_nothing_left(fvamr, method, rate, velocity):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", f"sources.energy={rate}",
                f"initial.velocity_x={velocity}")
    assert 0 < run.history["pressure_min"].min() <= last(run, "pressure_max") < 1e-9


def test_cooling_stops_at_a_floor(fvamr):
    run = fvamr(BOX, *NO_FILES, "sources.energy=-1e4", "physics.pressure_floor=0.01")
    assert 0.01 <= last(run, "pressure_min") < 0.0102 and run.summary["floored_cells"] == 0


@METHODS
@pytest.mark.parametrize("rate", ["1e5*fuel", "1e5*sqrt(max(fuel,0))", "fuel>0?1e3:0",
                                  "1e9*fuel*exp(-15/temperature)"])
def test_a_stiff_reaction_conserves_and_burns_out(fvamr, method, rate):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "physics.scalars=fuel ash", "initial.fuel=1",
                f"define.burning={rate}", "sources.fuel_mass=-burning", "sources.ash_mass=burning",
                "sources.energy=6*burning")
    history = run.history
    assert history["fuel_min"].min() > -1e-14 and last(run, "fuel_max") < 1e-9
    assert last(run, "pressure_min") == pytest.approx(5, rel=1e-8)
    assert np.ptp(history["fuel_mass"] + history["ash_mass"]) < 1e-8


@METHODS
@pytest.mark.parametrize("dual", ["false", "true"])
@pytest.mark.parametrize("rate", ["1e6*ice*max(temperature-1.2,0)", "temperature>1.2?1e3*ice:0",
                                  "temperature>1.2?1e9*ice:0"])
def test_melting_takes_up_all_heat_at_its_threshold(fvamr, method, dual, rate):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", f"physics.dual_energy={dual}", "initial.ice=1",
                "physics.scalars=ice water", f"define.melting={rate}", "sources.ice_mass=-melting",
                "sources.water_mass=melting", "sources.energy=50-10*melting")
    assert last(run, "water_mass") == pytest.approx(0.47, rel=1e-3)
    total = last(run, "energy") + 10 * last(run, "water_mass")
    assert total == pytest.approx(6.5, rel=1e-3 if dual == "true" else 1e-8)


@METHODS
@pytest.mark.parametrize("force, energy, velocity, pressure", [
    ("-10*velocity_x", "temperature>0.01?-1e6:0", np.exp(-1), 0.01),
    ("1", "velocity_x+0.1-1e6*max(temperature-0.01,0)", 1.1, 0.01),
    ("1", "velocity_x-1e3", 1.1, 0)])
def test_a_force_acts_on_while_cooling_holds_the_temperature(fvamr, method, force, energy, velocity,
                                                             pressure):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "initial.pressure=0.02", "initial.velocity_x=1",
                f"sources.momentum_x={force}", f"sources.energy={energy}")
    assert last(run, "momentum_x") == pytest.approx(velocity, rel=1e-3)
    assert last(run, "pressure_max") == pytest.approx(pressure, rel=2e-3, abs=1e-9)


@METHODS
def test_a_chain_of_reactions_passes_through_a_species_that_starts_at_zero(fvamr, method):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "physics.scalars=a b c", "initial.a=1",
                "sources.a_mass=-1e6*a", "sources.b_mass=1e6*(a-3*b)", "sources.c_mass=3e6*b")
    assert last(run, "c_min") == pytest.approx(1, rel=1e-8) and abs(last(run, "b_max")) < 1e-12


@METHODS
def test_ignition_comes_on_time_within_a_step(fvamr, method):
    """p' = p^2 would run away at t = 1e-3, all within the first step of the flow."""
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "sources.energy=1.5e3*pressure^2", "time.end=9e-4")
    assert last(run, "pressure_max") == pytest.approx(10, rel=5e-3)


@METHODS
def test_stiff_drag_and_rotation(fvamr, method):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "mesh.cells=8,8", "initial.velocity_x=1",
                "sources.momentum_x=density*(300*velocity_y-20*velocity_x)",
                "sources.momentum_y=density*(-300*velocity_x-20*velocity_y)",
                "sources.energy=-20*density*speed^2")
    velocity = last(run, "momentum_x") + 1j * last(run, "momentum_y")
    assert abs(velocity / np.exp(-2 - 30j) - 1) < 5e-3
    assert last(run, "pressure_min") == pytest.approx(1, rel=2e-3)


@METHODS
def test_a_stiff_thermostat_makes_a_shock_isothermal(fvamr, method):
    run = fvamr(BOX, f"scheme.method={method}", "mesh.cells=128", "boundary.all=inflow", "time.end=1",
                "boundary.x_lower=reflect", "refine.max_level=2", "initial.velocity_x=-1.5",
                "sources.energy=-1e7*density*(temperature-1)")
    leaves = run.leaves()
    behind = (leaves.centre[0] > 0.1) & (leaves.centre[0] < 0.45)
    assert np.abs(leaves["density"][behind] / 4 - 1).max() < 0.01
    assert np.abs(leaves["pressure"] / leaves["density"] - 1).max() < 0.01
    assert run.summary["steps"] < 600


@pytest.mark.parametrize("cause", ["sources.energy=-1e4*density*(temperature-0.01)", "physics.gamma=1.0001"])
@pytest.mark.parametrize("choice", ["scheme.method=muscl", "scheme.method=fv4", "scheme.method=wave",
                                    "scheme.variables=characteristic", "physics.dual_energy=true"])
def test_a_shock_at_mach_10_leaves_a_layer_and_not_a_spike(fvamr, cause, choice):
    leaves = fvamr(BOX, cause, choice, "mesh.cells=64", "mesh.block=64", "mesh.upper=0.125",
                   "boundary.all=inflow", "boundary.x_lower=reflect", "initial.velocity_x=-1",
                   "initial.pressure=0.01", "time.end=4").leaves()
    assert np.median(leaves["density"][:16]) == pytest.approx(102, rel=0.03)
    assert leaves["density"].max() < 135


def test_heating_bounds_the_step(fvamr):
    run = fvamr(BOX, *NO_FILES, "mesh.cells=64", "initial.pressure=1e-6",
                "sources.energy=abs(x-0.5)<0.1?1e3:0")
    assert run.summary["retried_steps"] == run.summary["fallback_cells"] == 0
    assert last(run, "energy") == pytest.approx(1e3 * 12 / 64 * 0.1, rel=1e-6)


def test_a_brief_pulse_is_not_stepped_over(fvamr):
    run = fvamr(BOX, *NO_FILES, "sources.energy=exp(-((t-0.05)/0.002)^2)")
    assert last(run, "energy") - 1.5 == pytest.approx(0.002 * np.sqrt(np.pi), rel=0.01)


@METHODS
def test_added_mass_dilutes_a_scalar(fvamr, method):
    run = fvamr(BOX, *NO_FILES, f"scheme.method={method}", "physics.scalars=dye age", "initial.dye=1",
                "sources.mass=10", "sources.age_mass=density")
    assert last(run, "dye_max") == pytest.approx(0.5, rel=1e-12)
    assert last(run, "age_mass") == pytest.approx(0.15, rel=1e-4) and run.summary["floored_cells"] == 0


@pytest.mark.parametrize("equations, settings, column, exact", [
    ("burgers", ["initial.u=1", "sources.u_total=-10*u"], "u_total", np.exp(-1)),
    ("scalar", ["physics.flux_x=u^3", "initial.u=1", "sources.u_total=-1e6*(u-0.25)"], "u_total", 0.25),
    ("shallow_water", ["initial.depth=1", "initial.velocity_x=1", "sources.momentum_x=-10*velocity_x*speed"],
     "momentum_x", 0.5),
    ("acoustics", ["initial.density=0", "initial.pressure=1", "sources.pressure_total=-10*pressure"],
     "pressure_total", np.exp(-1))])
def test_every_system_takes_sources(fvamr, equations, settings, column, exact):
    text = BOX.replace("density = 1\npressure = 1\n", "")
    run = fvamr(text, *NO_FILES, f"physics.equations={equations}", *settings)
    assert last(run, column) == pytest.approx(exact, rel=2e-3)


MIXED = ("mesh.cells=32,32", "mesh.block=8", "refine.max_level=1", "boundary.x_lower=y<0.5?inflow:reflect",
         "boundary.x_upper=outflow", "physics.scalars=fuel", "physics.gravity_y=-sin(3*t+x)",
         "initial.fuel=0.5+0.5*cos(9*x)", "initial.pressure=hypot(x-0.4,y-0.5)<0.1?20:1",
         "inflow.velocity_x=1+sin(30*t)", "define.burning=1e6*density*fuel*exp(-20/temperature)",
         "sources.fuel_mass=-burning", "sources.energy=2*burning-exp(-r)*density^2*temperature^0.7",
         "refine.variables=pressure vorticity", "refine.indicator=mach/3", "time.end=0.03",
         "output.interval=none")


@pytest.mark.parametrize("method", ["muscl", pytest.param("fv4", marks=SLOW)])
def test_the_same_bits_on_any_ranks_kernels_and_restart(fvamr, method):
    settings = (*MIXED, f"scheme.method={method}")
    whole = fvamr(BOX, *settings)
    first = fvamr(BOX, *settings, "time.max_steps=3", ranks=3)
    second = fvamr(BOX, *settings, "--resume", folder=first.folder, ranks=2, kernels="portable")
    assert whole.summary["steps"] > 4 and second.checksum == whole.checksum
    assert whole.history["fuel_min"].min() > -1e-14


@pytest.mark.parametrize("method", ["muscl", "fv4"])
@pytest.mark.parametrize("source, words", [
    ("sources.energy=-20+0*sqrt(temperature-0.5)", ["sources.energy", "NaN at x = ", "pressure = 0.5"]),
    ("sources.energy=log(0.05-t)", ["sources.energy", "at x = ", "t = 0.0", "density = 1"]),
    ("sources.momentum_x=100", ["sources.momentum_x", "use up the pressure", "add its work"]),
    ("sources.energy=1e3*pressure^2", ["error"])])
def test_a_source_that_fails_later_is_named(fvamr, method, source, words):
    run = fvamr(BOX, *NO_FILES, source, f"scheme.method={method}", expect=None)
    assert run.status in (2, 3) and all(word in run.stderr for word in words), run.stderr


def test_a_detonation_runs_at_chapman_and_jouguets_speed(fvamr):
    history = fvamr("detonation.ini", *NO_FILES).history
    late, q = history["time"] > 1, (1.4**2 - 1) * 10 / 2
    speed = np.polyfit(history["time"][late], history["burnt"][late], 1)[0]
    assert speed == pytest.approx(np.sqrt(1.4 + q) + np.sqrt(q), rel=0.002)
    assert np.ptp(history["energy"] + 10 * history["fuel_mass"]) < 1e-9
    assert history["fuel_min"].min() >= 0 and history["fuel_max"].max() <= 1


@SLOW
def test_a_cooling_cloud_collapses_further_than_a_shock_can_compress_it(fvamr):
    history = fvamr("cooling_cloud.ini", *NO_FILES, "refine.max_level=2", "time.end=1").history
    assert history["density_max"].max() > 200 and history["cold_mass"][-1] > 0.3 * history["cold_mass"][0]
