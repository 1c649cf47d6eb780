"""Where the two orders of `hp` meet, with other features: totals, bits, symmetry, restarts and output."""
import numpy as np
import pytest

from harness import NO_FILES, run_file

# Blocks of either order side by side, wherever the shocks are. It slides, and has the box's symmetries.
PATTERN = "scheme.order=cos(4 * pi * (abs(x) + abs(y) + abs(z) + 4 * t)) > -0.97 ? 4 : 2"
PATTERN_3D = "scheme.order=x * y * (z - 0.2) > 0 && (t < 0.01 || z < 0) ? 4 : 2"


def blast(dimensions, **more):
    sections = {
        "mesh": {"cells": {1: "64", 2: "32 32", 3: "16 16 16"}[dimensions], "block": 8,
                 "lower": "-0.5 " * dimensions, "upper": "0.5 " * dimensions},
        "boundary": {"all": "periodic"}, "physics": {}, "scheme": {"method": "hp"},
        "refine": {"max_level": 2 if dimensions < 3 else 1},
        "initial": {"density": "1 + 0.3 * (cos(2 * pi * x) * cos(2 * pi * y))",
                    "pressure": "r < 0.1 ? 10 : 1"},
        "time": {"end": 0.05}}
    return run_file(**{name: sections.get(name, {}) | more.get(name, {}) for name in sections | more})


DYE = {"physics": {"scalars": "dye rest"}, "initial": {"dye": "r < 0.2", "rest": "r >= 0.2"}}
FEATURES = {
    "gas": {},
    "rk3": {"scheme": {"integrator": "rk3"}},
    "without_subcycling": {"time": {"subcycle": "false"}},
    "scalars": DYE,
    "sources": {**DYE, "sources": {"dye_mass": "-5 * density * dye", "rest_mass": "5 * density * dye"}},
    "potential": {"physics": {"potential": "r^2"}, "boundary": {"all": "reflect"}},
    "dual_energy": {"physics": {"dual_energy": "true"}},
    "mhd": {"physics": {"equations": "mhd"}, "initial": {"magnetic_x": 0.7, "magnetic_y": 0.7}},
    "relativistic": {"physics": {"equations": "relativistic"}},
    "troubled_cells": {"initial": {"pressure": "r < 0.1 ? 1e3 : 1e-6", "velocity_x": "30 * sign(x)"},
                       "time": {"end": 0.004}}}


@pytest.mark.parametrize("dimensions, feature", [
    *((1, name) for name in ("gas", "sources", "troubled_cells")),
    *((2, name) for name in FEATURES if name != "sources"),
    pytest.param(2, "sources", marks=pytest.mark.sanitize), (3, "gas")])
def test_totals_hold_and_the_bits_do_not_depend_on_ranks_kernels_or_restarts(fvamr, dimensions, feature):
    pattern = PATTERN if dimensions < 3 else PATTERN_3D
    arguments = blast(dimensions, **FEATURES[feature]), pattern, "output.interval=none"
    run = fvamr(*arguments, "time.max_steps=6")
    assert 0.1 < run.summary["fourth_order_updates"] / run.summary["cell_updates"] < 0.9
    assert run.summary["order_changes"] > 0 and run.summary["floored_cells"] == 0
    assert (run.summary["fallback_cells"] > 0) or feature != "troubled_cells"
    history = run.history
    energy = history["energy"] + (history["potential_energy"] if feature == "potential" else 0)
    assert run.drift("mass") < 1e-14 and np.ptp(energy) < 1e-14 * energy[0]
    assert feature == "potential" or run.drift("momentum_x", scale=energy[0]) < 1e-14
    if "dye_mass" in history.dtype.names:
        assert abs(history["dye_mass"] + history["rest_mass"] - history["mass"]).max() < 1e-13
    assert fvamr.in_two_halves(*arguments, steps=6).checksum == run.checksum


def test_the_automatic_choice_does_not_depend_on_ranks_kernels_or_restarts(fvamr):
    arguments = "shock_vortex.ini", "mesh.block=8", "refine.max_level=1", "output.interval=none"
    run, halves = fvamr(*arguments, "time.max_steps=74"), fvamr.in_two_halves(*arguments, steps=74)
    assert halves.summary["order_changes"] > 0
    assert halves.checksum == run.checksum
    assert halves.summary["blocks_by_order"] == run.summary["blocks_by_order"]


@pytest.mark.parametrize("order, method", [(2, "muscl"), (4, "fv4")])
def test_one_order_everywhere_has_the_bits_of_that_scheme(fvamr, order, method):
    text = blast(2, **FEATURES["sources"],
                 refine={"variables": "none", "at_least": "abs(x - 20 * t) < 0.1 ? 2 : 0"})
    runs = [fvamr(text, f"scheme.method={name}", f"scheme.order={order}", "initial.samples=3",
                  "time.max_steps=4", *NO_FILES) for name in ("hp", method)]
    assert runs[0].summary["regrids"] > 0 and runs[0].checksum == runs[1].checksum


@pytest.mark.parametrize("choice", [(), (PATTERN,)], ids=["automatic", "pattern"])
def test_symmetries_are_exact(fvamr, choice):
    run = fvamr(blast(2), "mesh.cells=48 48", "refine.max_level=1", *choice, ranks=2)
    leaves = run.leaves()
    assert set(leaves["order"]) == {2, 4}
    for name in "density", "order":
        values = leaves.uniform(leaves[name])
        assert np.array_equal(values, values.T) and np.array_equal(values, values[::-1])


def test_an_equilibrium_stays_at_rest(fvamr):
    text = run_file(mesh={"cells": "32 32", "block": 8}, boundary={"all": "reflect"}, time={"end": 0.1},
                    physics={"gravity_y": -1}, equilibrium={"density": "exp(-y)", "pressure": "exp(-y)"},
                    refine={"max_level": 1, "at_least": "x < y"}, scheme={"method": "hp"})
    leaves = fvamr(text, PATTERN).leaves()
    assert set(leaves["order"]) == {2, 4} and abs(leaves["velocity_y"]).max() < 1e-13


def test_snapshots_pictures_and_the_summary_show_the_order(fvamr):
    run = fvamr(blast(2), "refine.max_level=0", "scheme.order=x < -0.25 ? 4 : 2", "output.images=order",
                "integrals.mean_order=order")
    for number in 0, -1:
        leaves = run.leaves(number)
        assert np.array_equal(leaves["order"], np.where(leaves.centre[0] < -0.25, 4, 2))
    assert run.summary["blocks_by_order"] == {"2": 12, "4": 4}
    assert np.all(run.history["mean_order"] == 2.5)
    assert len(list(run.folder.glob("*order*.png"))) == 2


def test_other_methods_have_their_own_order_and_a_run_file_may_take_the_name(fvamr):
    for method, order in ("godunov", 1), ("fv4", 4):
        run = fvamr(blast(1), f"scheme.method={method}", "output.fields=order", "time.end=0")
        assert set(run.leaves()["order"]) == {order} and "blocks_by_order" not in run.summary
    assert "order" not in fvamr(blast(1, define={"order": 3}), "time.end=0").leaves().fields
    own = fvamr(blast(1, derived={"order": 3}), "output.fields=order", "time.end=0")
    assert set(own.leaves()["order"]) == {3}


def test_a_restart_may_change_the_method(fvamr):
    half = fvamr(blast(1), "scheme.method=muscl", "time.max_steps=2")
    mixed = fvamr(half.checkpoints[-1], "scheme.method=hp", "time.max_steps=3")
    assert mixed.summary["fourth_order_updates"] > 0
    for method in "muscl", "fv4":
        last = fvamr(mixed.checkpoints[-1], f"scheme.method={method}")
        assert last.summary["status"] == "finished" and last.drift("mass") < 1e-14


@pytest.mark.parametrize("arguments, words", [
    (["scheme.order=3"], ["scheme.order", "2, 4, or 0"]),
    (["scheme.order=x > 0.3 ? 1 : 4"], ["scheme.order", "it is 1 at x = 0.3"]),
    (["scheme.order=schlieren > 1 ? 2 : 4"], ["scheme.order", "derivatives"]),
    (["scheme.limiter=bounds"], ["scheme.limiter", "hp", "mc"]),
    (["scheme.limiter=beam_warming", "time.cfl=1.5"], ["time.cfl", "at most 1"]),
    (["physics.equations=mhd", "scheme.divergence=transport"], ["scheme.divergence", "hp", "cleaning"]),
    (["physics.equations=radiation_hydro"], ["scheme.method", "hp", "muscl"])])
def test_refusals(fvamr, arguments, words):
    fvamr(blast(1), *arguments, expect=2).assert_one_error(words)
