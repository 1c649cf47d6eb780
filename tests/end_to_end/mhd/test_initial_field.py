"""Initial fields from components and from a vector potential, and how they meet the boundaries."""
import numpy as np
import pytest
from plasma import BLAST, FLAT, assert_solenoidal, largest, run_file, slow

AT_REST = {"density": 1, "pressure": 1}
PATCH = ("mesh.block=8", "refine.max_level=2", "refine.variables=none",
         "refine.at_least=x > 0.4 && x < 0.45 && y > 0.3 && y < 0.35 && z < 0.1 ? 2 : 0")


def start(fvamr, cells, field, *options, boundary="outflow", **keywords):
    return fvamr(run_file(cells, {**AT_REST, **field}, 1, boundary), "time.max_steps=1", *options, **keywords)


@pytest.mark.parametrize("cells, field", [
    ("32 32", {"magnetic_x": "tanh((y - 0.3) / 0.004)"}),
    ("32 32", {"magnetic_x": "y < 0.31 ? 1 : -1", "magnetic_y": "x < 0.417"}),
    ("32 32", {"magnetic_x": "(x + 0.2) / ((x + 0.2)^2 + y^2)", "magnetic_y": "y / ((x + 0.2)^2 + y^2)"}),
    ("32 32", {"vector_potential_z": "max(0.4 - r, 0)", "magnetic_x": 1}),
    ("16 16 16", {"magnetic_x": "sin(9 * z) + cos(7 * y)", "magnetic_z": "x + y < 0.77"}),
    ("16 16 16", {"vector_potential_x": "abs(sin(9 * x * y))", "vector_potential_y": "exp(y * z)"})])
def test_the_levels_agree(fvamr, cells, field):
    run = start(fvamr, cells, field, *PATCH, ranks=2)
    assert len(run.summary["blocks_per_level"]) == 3
    assert_solenoidal(run)
    assert run.leaves(0)["pressure"][run.leaves(0).level == 2] == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("method", ["muscl", "fv4"])
@pytest.mark.parametrize("cells", ["16", "16 16", "16 8 8"])
def test_a_potential_adds_its_curl_and_need_not_be_periodic(fvamr, cells, method):
    dimensions = len(cells.split())
    field = {"vector_potential_x": "2 * y - 7 * z", "vector_potential_y": "3 * x + z",
             "vector_potential_z": "4 * x + 5 * y", "magnetic_x": 0.5}
    run = start(fvamr, cells, field, f"scheme.method={method}", boundary="periodic")
    expected = [0.5 + 5 * (dimensions > 1) - (dimensions > 2), -4 - 7 * (dimensions > 2), 3 - 2 * (dimensions > 1)]
    for axis, value in zip("xyz", expected):
        assert run.leaves()[f"magnetic_{axis}"] == pytest.approx(value, rel=1e-11)
    assert run.history["magnetic_energy"][0] == pytest.approx(np.sum(np.square(expected)) / 2)
    assert run.leaves()["pressure"] == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("method", ["muscl", "fv4"])
@pytest.mark.parametrize("cells, field, place", [
    ("20", {"magnetic_x": "x < 0.52"}, "x = 0.525:"),
    ("20 20", {"magnetic_y": "x > 0.8 && x < 0.85 && y > 0.32"}, "x = 0.825, y = 0.325:"),
    ("8 8 8", {"magnetic_x": 1, "magnetic_z": "1e-6 * z^2"}, "z = 0.9375:")])
def test_a_divergence_is_refused_with_its_place(fvamr, cells, field, place, method):
    run = start(fvamr, cells, field, f"scheme.method={method}", expect=2, ranks=2)
    assert run.stderr.count("has a divergence") == 1
    assert place in run.stderr and "vector potential" in run.stderr and not run.snapshots


def test_a_field_that_is_not_periodic_is_refused(fvamr):
    run = start(fvamr, "16 16", {"magnetic_x": "x", "magnetic_y": "-y"}, boundary="periodic", expect=2)
    assert "beside a periodic boundary" in run.stderr


def test_a_potential_without_a_value_is_refused(fvamr):
    run = start(fvamr, "16 16", {"vector_potential_z": "log(r)"}, expect=2)
    assert "initial.vector_potential_z" in run.stderr and "x = 0, y = 0" in run.stderr


def test_an_inflow_cannot_bring_another_field_through_the_boundary(fvamr):
    run = start(fvamr, "16 16", {}, "inflow.magnetic_x=1", boundary="inflow", expect=2)
    assert "inflow.magnetic_x" in run.stderr and "divergence" in run.stderr


@pytest.mark.parametrize("method", ["muscl", "fv4"])
def test_an_inflow_drives_an_alfven_wave_in(fvamr, method):
    wave = "0.01 * sin(2 * pi * max(t - x, 0))^3"
    field = {"vector_potential_z": "y", "velocity_z": f"-{wave}", "magnetic_z": wave}
    run = fvamr(run_file("64 2", {**AT_REST, **field}, 0.8), "boundary.x=inflow", "exact.solution=initial",
                f"scheme.method={method}")
    assert run.error("magnetic_z") < 1e-4 and run.error("magnetic_x", "max") < 1e-10


@pytest.mark.parametrize("method", ["muscl", "fv4"])
def test_a_quarter_with_walls_is_the_whole(fvamr, method):
    """The field meets one wall at right angles, and lies along the other."""
    options = (*BLAST, *FLAT, "initial.magnetic_y=0", "define.beta=0.05", "refine.max_level=1", "time.end=0.03",
               "boundary.all=outflow", f"scheme.method={method}")
    whole = fvamr(*options).leaves()
    run = fvamr(*options, "mesh.cells=16 16", "mesh.lower=0 0", "boundary.x_lower=reflect", "boundary.y_lower=reflect")
    quarter = run.leaves()
    assert "x_lower: normal, y_lower: parallel" in (run.folder / "settings.ini").read_text()
    for name in "density", "magnetic_x", "magnetic_y":
        assert quarter.uniform(quarter[name]) == pytest.approx(whole.uniform(whole[name])[32:, 32:], abs=1e-10)


@pytest.mark.parametrize("options", [("mesh.cells=16",), ("mesh.cells=16 16", "scheme.method=fv4"),
                                     ("mesh.cells=16 16",), slow(("mesh.cells=16 16 16",))])
def test_a_closed_box_holds_an_oblique_field(fvamr, options):
    field = {"magnetic_x": 1, "magnetic_y": -0.7, "magnetic_z": 0.4}
    quiet = fvamr(run_file(1, {**AT_REST, **field}, 0.3, "reflect"), *options)
    assert max(largest(quiet, f"velocity_{axis}") for axis in "xyz") < 1e-14
    stirred = fvamr(run_file(1, {**AT_REST, **field, "pressure": "1 + 9 * (r < 0.4)"}, 0.5, "reflect"), *options,
                    "mesh.block=8", "refine.max_level=1", "refine.threshold=0.3")
    assert max(stirred.drift("mass"), stirred.drift("energy")) < 1e-13


@pytest.mark.parametrize("tied, speed, field", [("true", 0, 0.01), ("false", 0.01, 0)])
def test_a_tied_wall_stops_the_gas_that_slides_along_it(fvamr, tied, speed, field):
    leaves = fvamr(run_file(64, {**AT_REST, "magnetic_x": 1, "velocity_y": 0.01}, 0.4, "reflect"),
                   f"boundary.line_tied={tied}").leaves()
    near = leaves.centre[0] < 0.25
    assert leaves["velocity_y"][near] == pytest.approx(speed, abs=1e-5)
    assert leaves["magnetic_y"][near] == pytest.approx(field, abs=1e-5)
