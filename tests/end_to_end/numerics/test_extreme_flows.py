"""Flows that break hydrodynamics codes finish at the default settings, with AMR and subcycling."""
import numpy as np
import pytest
from harness import NO_FILES, RUNS

FLOWS = sorted(path.stem for path in (RUNS / "extreme").glob("*.ini"))
METHODS = ["muscl", "fv4"]

# Fourth order takes some twenty times as long, so it gets less of the largest flows.
SHORTER = {"jet": ["mesh.cells=64 32", "time.end=0.03"], "point_blast": ["time.end=3e-5"],
           "noh": ["refine.max_level=1", "time.end=0.5"]}


def assert_sound(run):
    assert run.summary["status"] == "finished"
    assert run.history["density_min"].min() > 0 and run.history["pressure_min"].min() > 0
    assert run.summary["floored_cells"] == 0
    assert run.summary["max_courant"] <= 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flow", [pytest.param(flow, marks=[pytest.mark.slow] * (flow in SHORTER))
                                  for flow in FLOWS])
def test_it_finishes_and_conserves_in_a_closed_box(fvamr, flow, method):
    source = (f"extreme/{flow}.ini", f"scheme.method={method}", *NO_FILES,
              *SHORTER.get(flow, []) * (method == "fv4"))
    run = fvamr(*source)
    assert_sound(run)
    assert len(run.summary["blocks_per_level"]) > 1
    if "all = " not in (RUNS / source[0]).read_text():
        # The jet is already in the box, since nothing may enter it.
        inside = ("initial.density=nozzle && x < 0.2 ? 5 : 0.5",
                  "initial.velocity_x=nozzle && x < 0.2 ? 30 : 0")
        run = fvamr(*source, "boundary.all=reflect", "boundary.x_lower=reflect", *inside * (flow == "jet"))
        assert_sound(run)
    assert run.drift("mass") < 1e-12 and run.drift("energy") < 1e-12


@pytest.mark.sanitize
@pytest.mark.parametrize("method", METHODS)
def test_the_fallback_gives_the_same_bits_on_any_ranks(fvamr, method):
    """The blob ploughs through gas at rest, along the edge of the fine patch."""
    source = ("extreme/cold_blob.ini", "initial.velocity_x=(x - 0.25)^2 + (y - 0.25)^2 < 0.1^2 ? 100 : 0",
              "initial.velocity_y=30", "time.end=0.004", f"scheme.method={method}", *NO_FILES)
    alone, shared = fvamr(*source), fvamr(*source, ranks=3)
    assert_sound(shared)
    assert shared.summary["fallback_cells"] == alone.summary["fallback_cells"] > 0
    assert shared.checksum == alone.checksum
    assert shared.drift("mass") < 1e-12 and shared.drift("energy") < 1e-12


def test_floors_carry_a_flow_whose_pressure_is_lost_in_round_off(fvamr):
    source = ("extreme/cold_blob.ini", "initial.velocity_x=1e8", "time.max_steps=3", *NO_FILES)
    alone, shared = fvamr(*source), fvamr(*source, ranks=3)
    assert shared.summary["retried_steps"] > 0
    assert shared.summary["floored_cells"] == alone.summary["floored_cells"] > 0
    assert shared.history["pressure_min"].min() > 0
    assert shared.checksum == alone.checksum


def test_a_floor_that_is_set_holds_and_is_counted(fvamr):
    run = fvamr("extreme/double_rarefaction.ini", "physics.density_floor=0.01", *NO_FILES)
    assert run.summary["floored_cells"] > 0 and run.history["density_min"].min() >= 0.01


def shock_cells(leaves):
    """In each of 12 sectors around the z axis, the cell where the density falls most steeply outwards."""
    density, finest = leaves.uniform(leaves["density"]), leaves.level.max()
    centre = (np.indices(density.shape) + 0.5) / density.shape[0] - 0.5
    radius = np.sqrt((centre ** 2).sum(axis=0))
    fall = -(np.array(np.gradient(density)) * centre).sum(axis=0) / radius
    sector = np.floor(np.arctan2(centre[1], centre[0]) * 6 / np.pi)
    steepest = [np.argmax(np.where(sector == number, fall, -1)) for number in range(-6, 6)]
    return radius.ravel()[steepest], leaves.uniform(leaves.level).ravel()[steepest] == finest


@pytest.mark.slow
def test_sedovs_shock_has_the_similarity_radius_and_stays_on_the_finest_level(fvamr):
    run = fvamr("sedov.ini", "output.interval=0.005", "output.fields=density", "checkpoint.keep=0", ranks=2)
    assert_sound(run)
    for number in range(1, 11):
        leaves = run.leaves(number)
        radii, on_finest = shock_cells(leaves)
        assert leaves.level.max() == 2 and on_finest.all()
    assert radii == pytest.approx((0.05 ** 2 / 0.851) ** 0.2, rel=0.03)


@pytest.mark.parametrize("solver", ["hll", "llf"])
def test_the_solvers_for_a_vacuum_take_any_unit_of_density(fvamr, solver):
    def final_momentum(scale):
        run = fvamr("sod.ini", f"scheme.riemann={solver}", f"initial.density={scale} * (x < 0.5 ? 1 : 0.125)",
                    f"initial.pressure={scale} * (x < 0.5 ? 1 : 0.1)", *NO_FILES)
        return run.history["momentum_x"][-1] / scale, run.summary["fallback_cells"]
    assert final_momentum(1e-170) == pytest.approx(final_momentum(1), rel=1e-12)
