"""The divergence stays at round-off, and the bits stay the same, whatever happens to the mesh."""
import random

import numpy as np
import pytest
from harness import NO_FILES, run_file, slow
from plasma import AXES, BLAST, FLAT, SLOW, assert_solenoidal

# Off the centre, so that the finest level straddles the periodic edges and corners.
CORNER_3D = (*BLAST, "mesh.cells=16 16 16", "define.beta=0.5", "refine.threshold=1", "time.end=0.012",
             "define.far=sqrt((1 - cos(2*pi*(x - 0.42))) + (1 - cos(2*pi*(y + 0.45)))"
             " + (1 - cos(2*pi*(z - 0.4))))",
             "initial.pressure=far < 0.3 ? 10 : 0.1", "initial.velocity_x=9", "initial.velocity_z=-7",
             "refine.variables=none",
             "refine.at_least=abs(x - 0.42 + 30 * t) < 0.03 && y < -0.45 && z > 0.45 ? 2 : 0",
             "initial.vector_potential_x=0.05 * sin(2*pi*y) * cos(4*pi*z) + 0.2 * y",
             "initial.vector_potential_z=0.05 * cos(2*pi*(x + z))")
TANGLED_2D = (*BLAST, *FLAT, "define.beta=0.1", "initial.velocity_x=5", "initial.velocity_y=-3",
              "initial.vector_potential_z=0.2 * sin(2*pi*x) * cos(2*pi*y)", "refine.threshold=0.6",
              "time.end=0.05")


def test_a_3d_blast_on_three_moving_levels_across_periodic_edges(fvamr):
    runs = [fvamr(*CORNER_3D, ranks=ranks) for ranks in (1, 5)]
    assert runs[0].summary["regrids"] > 1 and len(runs[0].summary["blocks_per_level"]) == 3
    assert_solenoidal(runs[1])
    assert runs[0].checksum == runs[1].checksum
    assert max(runs[0].drift("mass"), runs[0].drift("energy")) < 1e-13


@pytest.mark.parametrize("case", [
    pytest.param(TANGLED_2D, marks=pytest.mark.sanitize), slow(CORNER_3D),
    (*TANGLED_2D, "scheme.method=fv4", "refine.max_level=1", "time.end=0.02"),
    ("mhd/ryu_jones.ini", "mesh.cells=64", "refine.max_level=2", "output.images=", "time.end=0.05"),
    slow((*BLAST, *FLAT, "refine.variables=none", "refine.at_least=r < 0.15 ? 2 : 0"))])
def test_the_same_bits_on_any_ranks_and_kernels_and_across_a_restart(fvamr, case):
    whole = fvamr(*case, "checkpoint.interval=0.007", "checkpoint.keep=99")
    assert len(whole.checkpoints) > 1
    for ranks, kernels in (3, "portable"), (2, "avx2"):
        again = fvamr(whole.folder / "settings.ini", ranks=ranks, kernels=kernels, expect=None)
        if "FVAMR_KERNELS" not in again.stderr:
            assert again.checksum == whole.checksum
            assert (again.folder / "history.csv").read_text() == (whole.folder / "history.csv").read_text()
    continued = fvamr(whole.checkpoints[0], ranks=4)
    assert (continued.checksum, continued.summary["added_energy"]) == (whole.checksum,
                                                                       whole.summary["added_energy"])


@pytest.mark.parametrize("boundary", ["outflow", "diode", "reflect", "inflow",
                                      "x + y < -0.7 ? inflow : x < y ? reflect : t < 0.02 ? diode : outflow"])
def test_every_kind_of_boundary(fvamr, boundary):
    run = fvamr(*TANGLED_2D, f"boundary.all={boundary}", "physics.gravity_y=-2", "time.end=0.03",
                "refine.variables=none", "refine.at_least=abs(x + 0.4 - 30 * t) < 0.05 && y < -0.3 ? 2 : 0",
                ranks=2)
    assert run.summary["regrids"] > 0
    assert_solenoidal(run)


def test_the_fallback_and_retried_steps(fvamr):
    """Cold streams tear a vacuum open along the blocks' edges."""
    run = fvamr(*TANGLED_2D, "initial.pressure=1e-6", "initial.velocity_x=60 * sign(x)", "time.cfl=1",
                "initial.velocity_y=60 * sign(y)", "initial.density=r < 0.2 ? 1e-6 : 1", "time.end=2e-4",
                "refine.max_level=1", "scheme.limiter=superbee", ranks=3)
    assert run.summary["fallback_cells"] > 0 and run.summary["retried_steps"] > 0
    assert_solenoidal(run)


def test_a_restart_with_fewer_levels(fvamr):
    first = fvamr(*TANGLED_2D, "time.end=0.02")
    assert_solenoidal(fvamr(first.checkpoints[-1], "refine.max_level=1", "time.end=0.03", ranks=2))


@pytest.mark.parametrize("seed", [0, 1, pytest.param(2, marks=pytest.mark.sanitize),
                                  *(slow(seed) for seed in range(3, 20))])
def test_random_meshes_and_options(fvamr, seed):
    pick = random.Random(seed)
    dimensions = 3 if seed % 3 == 2 else 2
    block = [pick.choice([8, 10]) for _ in range(dimensions)]
    options = [f"mesh.{key}=" + " ".join(map(str, values)) for key, values in [
        ("block", block), ("cells", [n * pick.choice([1, 2, 3][:5 - dimensions]) for n in block]),
        ("lower", [-0.5] * dimensions), ("upper", [0.5] * dimensions)]]
    options += [f"boundary.{axis}={pick.choice(['periodic', 'reflect', 'outflow', 'diode', 'inflow'])}"
                for axis in AXES[:dimensions]]
    options += pick.sample(["scheme.method=godunov", "scheme.riemann=llf", "scheme.limiter=minmod",
                            "time.subcycle=false", "physics.dual_energy=true", "physics.scalars=dye",
                            "physics.potential=x^2 + y", "sources.energy=-pressure",
                            "scheme.variables=conserved",
                            "scheme.smooth_extrema=false"], 3)
    arguments = (*TANGLED_2D, *options, "initial.vector_potential_y=0.1 * sin(2*pi*(x + z))",
                 "time.max_steps=4",
                 "time.end=1", "refine.variables=none", f"refine.max_level={4 - dimensions}",
                 f"refine.at_least=abs(sin(150 * t + {pick.random()}) / 2 - x)"
                 " + abs(y - 0.4) < 0.15 && z <= 0 ? 2 : 0")
    run = fvamr(*arguments, ranks=pick.choice([2, 3, 4]))
    assert_solenoidal(run)
    assert fvamr(*arguments, *NO_FILES[1:], kernels="portable").checksum == run.checksum


@pytest.mark.parametrize("options", [(*FLAT,), (*FLAT, "scheme.method=fv4", "refine.max_level=1"),
                                     slow(("mesh.cells=16 16 16", "refine.max_level=1"))])
def test_symmetric_data_stay_symmetric(fvamr, options):
    """With the field along the diagonal, under a swap of x and y and under half a turn."""
    leaves = fvamr(*BLAST, *options, "initial.velocity_z=1", "time.end=0.01", ranks=2).leaves()
    density = leaves.uniform(leaves["density"])
    assert np.array_equal(density, density.swapaxes(0, 1))
    if density.ndim == 2:
        assert np.array_equal(density, density[::-1, ::-1])


def test_a_uniform_mesh_does_not_depend_on_its_blocks(fvamr):
    mesh = ("mesh.cells=24 18 3", "refine.max_level=0", "boundary.y=reflect", "boundary.z=outflow")
    fields = []
    for block in "8 9 3", "24 18 3":
        leaves = fvamr(*CORNER_3D, *mesh, f"mesh.block={block}").leaves()
        fields.append([leaves.uniform(values) for values in leaves.fields.values()])
    assert np.array_equal(*fields)


@SLOW
def test_cleaning_keeps_the_divergence_from_growing(fvamr):
    run = fvamr("mhd/orszag_tang.ini", "mesh.cells=64 64", "refine.max_level=0", "scheme.method=fv4",
                "time.end=2", *NO_FILES)
    divergence, time = run.history["divergence_max"], run.history["time"]
    assert 0 < divergence[time > 1.5].max() < divergence[time < 1].max() < 0.2


@pytest.mark.parametrize("width", [0.06, 0.1, 0.15])
def test_siblings_whose_copies_of_a_face_differ_give_the_same_bits_on_any_ranks(fvamr, width):
    """The quadrature stops at a share of each block's own strongest field."""
    text = run_file(mesh={"cells": "16 16", "block": 8}, physics={"equations": "mhd"},
                    initial={"density": 1, "pressure": 1e4, "magnetic_x": f"tanh((y - 0.5) / {width})",
                             "magnetic_z": "x > 0.5 ? 100 : 0"}, time={"end": 1, "max_steps": 2})
    assert len({fvamr(text, *NO_FILES, ranks=ranks).summary["checksum"] for ranks in (1, 2)}) == 1
