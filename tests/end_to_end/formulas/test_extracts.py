"""Slices, projections and profiles, against the snapshot of the same moment, through the Python module."""
import sys

import numpy as np
import pytest
from harness import ROOT

sys.path.insert(0, str(ROOT / "tools"))
from fvamr import Error, Results  # noqa: E402

BLAST = """
[mesh]
cells = 20 10 10
block = 10
upper = 2 1 1.5
[refine]
max_level = 2
variables = none
at_least = r < 0.4 ? 2 : 0
[initial]
density = 1 + x * y + z^2
velocity_y = sin(3 * x + z)
pressure = r < 0.3 ? 5 : 1
[time]
end = 0.02
[output]
fields = density temperature vorticity
"""
FIELDS = ("density", "temperature", "vorticity")
FLAT = ("mesh.cells=20,10", "mesh.upper=2,1")


def coarsened(values, factor):
    shape = [size for length in values.shape for size in (length // factor, factor)]
    return values.reshape(shape).mean(axis=tuple(range(1, 2 * values.ndim, 2)))


@pytest.mark.parametrize("mesh", [(), FLAT], ids=["3d", "2d"])
def test_slices_and_projections_match_the_snapshot(fvamr, mesh):
    axes = "xy" if mesh else "xyz"
    asked = [f"{kind}.{axis}{name}={value}" for axis in axes for kind, name, value in [
        ("slices", "", f"{axis} 0.1"), ("projections", "", axis),
        ("slices", "coarse", f"{axis} 0.1"), ("slices", "coarse_level", 0),
        ("projections", "mean", axis), ("projections", "mean_weight", "density"),
        ("projections", "mean_level", 1)]]
    run = fvamr(BLAST, *mesh, *asked, "slices.far=x 2", "output.image_size=64", ranks=3)
    results, leaves = Results(run.folder), run.leaves()
    for field in FIELDS:
        cube, mass = leaves.uniform(leaves[field]), leaves.uniform(leaves["density"])
        for n, axis in enumerate(axes):
            width = (2, 1, 1.5)[n] / cube.shape[n]
            layer = cube.take(int(0.1 / width + 1e-9), n)
            assert np.array_equal(results.slice(axis)[field], layer)
            np.testing.assert_allclose(results.slice(axis + "coarse")[field], coarsened(layer, 4), atol=1e-13)
            np.testing.assert_allclose(results.projection(axis)[field], cube.sum(n) * width, atol=1e-13)
            np.testing.assert_allclose(results.projection(axis + "mean")[field],
                                       coarsened((cube * mass).sum(n), 2) / coarsened(mass.sum(n), 2),
                                       atol=1e-13)
    far = results.slice("far")
    assert (far.level, far.axes, far.position, far.time) == (0, axes[1:], 2, 0.02)
    np.testing.assert_allclose(far.centres("y"), np.arange(0.05, 1, 0.1))
    assert (run.folder / "projection.x.density_00001.png").read_bytes().startswith(b"\x89PNG")


def test_a_projection_in_several_rounds_is_alike_on_any_ranks(fvamr):
    settings = ("mesh.cells=128,128,80", "mesh.block=8", "refine.max_level=0", "time.end=0",
                "projections.a=z", "output.fields=density", "output.interval=none", "checkpoint.keep=0")
    one, three = (Results(fvamr(BLAST, *settings, ranks=ranks).folder).projection("a") for ranks in (1, 3))
    exact = 1.5 * (1 + np.outer(one.centres("x"), one.centres("y"))) + 1.5**3 / 3
    np.testing.assert_allclose(one["density"], exact, rtol=1e-4)
    assert np.array_equal(one["density"], three["density"])


@pytest.mark.parametrize("options, edges", [
    ([], np.linspace(0, np.sqrt(7.25), 6)),
    (["range=0.1 1", "bins=7", "log=true", "weight=density"], np.geomspace(0.1, 1, 8))])
def test_a_profile_has_the_means_of_its_bins(fvamr, options, edges):
    run = fvamr(BLAST, "profiles.radial=r", *[f"profiles.radial_{option}" for option in options], ranks=2)
    profile, leaves = Results(run.folder).profile("radial"), run.leaves()
    radius = np.linalg.norm(leaves.centre, axis=0)
    weight = leaves.volume * (leaves["density"] if options else 1)

    def sums(values):
        return np.histogram(radius, edges, weights=values)[0]

    np.testing.assert_allclose([profile["bin_low"], profile["bin_high"]], [edges[:-1], edges[1:]], rtol=1e-14)
    np.testing.assert_allclose(profile["bin_volume"], sums(leaves.volume), rtol=1e-9)
    for field in FIELDS:
        np.testing.assert_allclose(profile[field], sums(weight * leaves[field]) / sums(weight), rtol=1e-9)
    assert (profile["time"] == 0.02).all()


def test_the_bins_of_a_singular_formula_stay_with_its_cells(fvamr):
    run = fvamr(BLAST, *FLAT, "mesh.lower=-0.3,-0.2", "mesh.upper=1.7,0.8", "refine.max_level=0",
                "profiles.a=log10(r+1e-30)")
    assert (Results(run.folder).profile("a")["bin_volume"] > 0).all()


SCHEDULED = ("refine.max_level=1", "time.end=0.1", "output.interval=0.06", "output.image_size=64",
             "slices.a=z 0.1", "slices.a_interval=0.02", "projections.a=y", "projections.a_interval=0.03",
             "profiles.a=density", "checkpoint.interval=0.04", "checkpoint.keep=9")


def contents(run):
    results = Results(run.folder)
    planes = [getattr(results, kind)("a", index) for kind in ("slice", "projection")
              for index in range(len(results.extract_paths(kind, "a")))]
    return ([(plane.kind, plane.time, *(plane[field].tobytes() for field in FIELDS)) for plane in planes],
            {path.name: path.read_bytes()
             for path in [*run.folder.glob("*.png"), *run.folder.glob("profile*")]})


def test_each_has_its_own_schedule_through_stops_restarts_and_ranks(fvamr):
    whole = fvamr(BLAST, *SCHEDULED)
    expected = contents(whole)
    np.testing.assert_allclose([plane[1] for plane in expected[0]],
                               [0, 0.02, 0.04, 0.06, 0.08, 0.1, 0, 0.03, 0.06, 0.09, 0.1], atol=1e-15)
    assert whole.history["dt"][1:].min() > 1e-3

    folder = whole.folder.with_name("pieces")
    for steps, ranks in (1, 3), (4, 2), (5, 1), (99, 4):
        pieces = fvamr(BLAST, *SCHEDULED, "--resume", f"time.max_steps={steps}", folder=folder, ranks=ranks)
    assert contents(pieces) == expected and not list(folder.glob("previous.*"))

    shorter = fvamr(whole.checkpoints[0], "time.end=0.05", folder=whole.folder)
    assert [plane[1] for plane in contents(shorter)[0]] == [0, 0.02, 0.04, 0.05, 0, 0.03, 0.05]
    assert len(list(whole.folder.glob("previous.1/slice.a_*.h5"))) == 3


def test_a_fresh_start_clears_them_and_the_module_says_what_there_is(fvamr):
    first = fvamr(BLAST, *FLAT, "slices.old=x", "profiles.old=r")
    results = Results(fvamr(BLAST, *FLAT, "slices.new=y", "--overwrite", folder=first.folder).folder)
    assert not list(first.folder.glob("*old*"))
    for call, words in [(lambda: results.slice("old"), "choose from new"),
                        (lambda: results.slice("new", 2), "0 to 1"),
                        (lambda: results.profile("old"), "no profiles")]:
        with pytest.raises(Error, match=words):
            call()
