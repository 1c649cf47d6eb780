"""The lint of the source tree passes the tree as it is, and catches each kind of fault."""
import subprocess
import sys

import pytest

from harness import ROOT


def lint(root):
    return subprocess.run([sys.executable, ROOT / "tools/lint_layout.py", root],
                          capture_output=True, text=True)


def test_the_tree_follows_its_order():
    done = lint(ROOT)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("source, header, allowed", [
    ("amr/step/stage.c", "amr/ghosts/halo.h", True),
    ("amr/ghosts/halo.c", "amr/step/attempt.h", False),
    ("amr/regrid/regrid.c", "amr/step/attempt.h", False),
    ("amr/stepper.h", "amr/stepper_state.h", False),
    ("physics/systems/new/plain/a.c", "physics/systems/new/a.h", True),
    ("physics/systems/new/a.c", "physics/systems/common/unbounded.h", True),
    ("physics/systems/new/a.c", "physics/systems/euler/gas.h", True),
    ("physics/systems/new/a.c", "physics/systems/mhd/plasma.h", False),
    ("physics/schemes/muscl.c", "physics/systems/euler/gas.h", False),
    ("src/problem/problem.c", "src/terms/terms.h", False),
    ("src/unplaced/a.c", "src/settings/settings.h", False),
])
def test_an_include_is_judged_by_the_order(tmp_path, source, header, allowed):
    (tmp_path / source).parent.mkdir(parents=True)
    (tmp_path / source).write_text(f'#include "{header}"\n')
    done = lint(tmp_path)
    assert (done.returncode, len(done.stdout.splitlines())) == ((0, 0) if allowed else (1, 1))


def test_a_crowded_folder_is_named(tmp_path):
    (tmp_path / "amr/mesh").mkdir(parents=True)
    for number in range(25):
        (tmp_path / f"amr/mesh/{number}.c").touch()
    assert "amr/mesh/: it has 25 files" in lint(tmp_path).stdout
