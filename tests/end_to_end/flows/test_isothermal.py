"""Isothermal gas, and gas with more velocities than axes."""
import numpy as np
import pytest
from harness import NO_FILES
from ordinary import METHODS, assert_same_bits_on_restart, assert_symmetric, greatest_velocity

GAS = "[physics]\neos = isothermal\nsound_speed = 2\n[time]\nend = 0.1\n[mesh]\ncells = 200\n"
ATMOSPHERE = (GAS, "mesh.cells=16 16", "mesh.block=8", "boundary.x=periodic", "boundary.y=reflect",
              "time.end=1")
WAVE = "sin(2 * pi * (x + y - 2 * sqrt(2) * t))"


@pytest.mark.parametrize("method, mach", [*((method, 2) for method in METHODS), ("muscl", 10),
                                          *(pytest.param(method, 10, marks=pytest.mark.slow)
                                            for method in ("godunov", "wave", "fv4"))])
def test_a_shock_compresses_by_the_square_of_its_mach_number(fvamr, method, mach):
    run = fvamr(GAS, "initial.density=1", f"initial.velocity_x=-2 * ({mach} - 1 / {mach})",
                f"time.end={mach / 4}",
                "boundary.x_lower=reflect", "boundary.x_upper=inflow", f"scheme.method={method}",
                "output.fields=all pressure", "mesh.cells=800")
    leaves = run.leaves()
    behind = np.abs(leaves.centre[0] - 0.25) < 0.15
    assert leaves["density"][behind].mean() == pytest.approx(mach**2, rel=3e-3)
    assert leaves.centre[0][leaves["density"] > mach**2 / 2].max() == pytest.approx(0.5, abs=0.01)
    assert leaves["pressure"] == pytest.approx(4 * leaves["density"])
    assert "energy" not in run.history.dtype.names


@pytest.mark.parametrize("solver", ["hllc", "hllc_hybrid", "hll", "llf", "glf", "roe", "linear", "exact"])
@pytest.mark.parametrize("left", ["density=x < 0.5 ? 8 : 1", "velocity_x=x < 0.5 ? -2 : 1"])
def test_tubes_converge_to_their_exact_solution(fvamr, solver, left):
    errors = [fvamr(GAS, "initial.density=1", f"initial.{left}", "initial.velocity_y=x < 0.5", *NO_FILES,
                    "exact.solution=riemann", f"scheme.riemann={solver}", f"mesh.cells={cells}")
              for cells in (100, 800)]
    for name in "density", "velocity_x", "velocity_y":
        assert errors[1].error(name) < min(errors[0].error(name) / 3, 5e-3)  # a shear gains 8^(2/3) at best


@pytest.mark.parametrize("method, cells, least", [("muscl", 64, 1.85), ("wave", 64, 1.6), ("fv4", 32, 3.7)])
def test_sound_keeps_the_order_through_a_patch(fvamr, method, cells, least):
    errors = [fvamr(GAS, f"mesh.cells={n} {n}", "mesh.block=8", "boundary.all=periodic", "refine.max_level=1",
                    "refine.at_least=x < 0.49 && y < 0.49", "refine.variables=none", "exact.solution=initial",
                    f"initial.density=1 + 1e-7 * {WAVE}", f"scheme.method={method}", *NO_FILES,
                    *(f"initial.velocity_{axis}=sqrt(2) * 1e-7 * {WAVE}" for axis in "xy")).error()
              for n in (cells, 2 * cells)]
    assert np.log2(errors[0] / errors[1]) > least


@pytest.mark.parametrize("method", METHODS)
def test_an_atmosphere_stays_at_rest(fvamr, method):
    options = (*ATMOSPHERE, "physics.potential=12 * y", f"scheme.method={method}")
    known = fvamr(*options, "equilibrium.density=exp(-3 * y)", "refine.max_level=1",
                  "refine.at_least=x < 0.4")
    assert greatest_velocity(known) < 1e-13
    unknown = fvamr(*options, "initial.density=exp(-3 * y)", "mesh.cells=8 64")
    assert greatest_velocity(unknown) < 0.03 and unknown.drift("mass") < 1e-14


def test_an_equilibrium_must_balance_the_isothermal_pressure(fvamr):
    options = (*ATMOSPHERE, "physics.gravity_y=-12", "equilibrium.density=exp(-y)")
    assert "equilibrium.density: the gas is out of balance" in fvamr(*options, expect=2).stderr
    assert "remove this key" in fvamr(*options, "equilibrium.pressure=1", expect=2).stderr


@pytest.mark.parametrize("method", ["muscl", "fv4"])
def test_a_collapse_conserves_and_keeps_its_bits(fvamr, method):
    run = assert_same_bits_on_restart(
        fvamr, GAS, "mesh.cells=16 16", "mesh.lower=-1 -1", "mesh.block=8", "boundary.all=reflect",
        "refine.max_level=1", "physics.scalars=dye", "initial.dye=r < 0.5", "initial.density=1",
        "physics.potential=40 * r^2", "time.end=0.3", f"scheme.method={method}", halfway=0.15)
    assert max(run.drift("mass"), run.drift("dye_mass")) < 1e-13 and run.history["density_max"].max() > 10
    assert_symmetric(run, "density", "dye")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("balance", [(), ("equilibrium.density=exp(-s / 4)",)])
def test_gas_piles_up_in_gravity_alike_along_every_axis(fvamr, method, balance):
    def profile(axis):
        cells = " ".join("32" if other == axis else "8" for other in "xyz")
        leaves = fvamr(GAS, f"mesh.cells={cells}", "mesh.block=8", "boundary.all=periodic",
                       f"boundary.{axis}=reflect", f"define.s={axis}", f"physics.gravity_{axis}=-1", *balance,
                       "initial.density=s < 0.25 ? 30 : 1", f"initial.velocity_{axis}=s < 0.25 ? 0 : -10",
                       "time.end=0.01", f"scheme.method={method}").leaves()
        return leaves["density"][np.argsort(leaves.centre["xyz".index(axis)])]
    along_x = profile("x")
    assert profile("y") == pytest.approx(along_x, rel=1e-11)
    assert profile("z") == pytest.approx(along_x, rel=1e-11)


@pytest.mark.parametrize("option", ["scheme.method=muscl", "scheme.method=godunov", "scheme.riemann=roe",
                                    "scheme.riemann=exact", "physics.dual_energy=true"])
def test_a_third_velocity_in_2d_is_that_of_a_3d_run_that_is_uniform_along_z(fvamr, option):
    text = ("[boundary]\nall = periodic\n[initial]\ndensity = 1 + (x + y < 0.7)\npressure = 1 + (x < 0.3)\n"
            "velocity_z = 3 * sin(2 * pi * x) + (y < 0.5)\n[time]\nend = 0.1\n[mesh]\ncells = 16 16\n")
    flat = fvamr(text, option).leaves()
    deep = fvamr(text, option, "mesh.cells=16 16 1", "mesh.upper=1 1 1e12").leaves()
    for name in "density", "pressure", "velocity_x", "velocity_z":
        assert flat[name] == pytest.approx(deep[name], abs=1e-9)


@pytest.mark.parametrize("method, least", [("muscl", 1.9), ("wave", 1.5), ("fv4", 3.7)])
def test_a_third_velocity_rides_on_a_falling_gas(fvamr, method, least):
    text = ("[boundary]\nall = periodic\n[physics]\ngravity_x = 1\n[initial]\ndensity = 1\npressure = 1\n"
            "velocity_x = t\nvelocity_y = 1\nvelocity_z = sin(2 * pi * (x - t^2 / 2 + y - t)) / 10\n"
            "[time]\nend = 0.5\n")
    errors = [fvamr(text, f"mesh.cells={n} {n}", f"scheme.method={method}", "exact.solution=initial",
                    *NO_FILES).error("velocity_z") for n in (64, 128)]
    assert np.log2(errors[0] / errors[1]) > least


def test_an_inflow_can_name_the_velocity_and_a_restart_cannot(fvamr):
    options = (GAS, "initial.density=1", "initial.velocity_x=5", "boundary.x_lower=inflow")
    leaves = fvamr(*options, "inflow.velocity_y=2").leaves()
    assert leaves["velocity_y"] == pytest.approx(2 * (leaves.centre[0] < 0.5), abs=1.01)
    assert not leaves["velocity_z"].any()
    refused = fvamr(fvamr(*options).checkpoints[-1], "initial.velocity_z=1", "time.end=1", expect=2)
    assert "the velocity has 1 component" in refused.stderr
