"""Initial fields from components and from a vector potential."""
import numpy as np
import pytest
from plasma import assert_solenoidal, start


PATCH = ("mesh.block=8", "refine.max_level=2", "refine.variables=none",
         "refine.at_least=x > 0.4 && x < 0.45 && y > 0.3 && y < 0.35 && z < 0.1 ? 2 : 0")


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
    expected = [0.5 + 5 * (dimensions > 1) - (dimensions > 2), -4 - 7 * (dimensions > 2),
                3 - 2 * (dimensions > 1)]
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
