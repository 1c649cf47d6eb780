"""pip installs the Python module, and yt.load then finds it. Nothing is downloaded."""
import importlib.util
import os
import shutil
import subprocess
import sys

import pytest

from harness import BINARY, ROOT

pytestmark = pytest.mark.slow

USE = """
import importlib.metadata, sys, fvamr
assert fvamr.__file__.startswith(sys.argv[1])
results = fvamr.run(sys.argv[2], directory="out")
assert importlib.metadata.version("fvamr") == results.summary["version"]
assert len(results.snapshot().leaves()) == results.summary["leaf_cells"]
"""
USE_YT = """
import yt
data = yt.load(results.snapshot_paths[-1])
assert data.r["gas", "pressure"].size == results.summary["leaf_cells"]
"""


@pytest.mark.parametrize("source", ["folder", "git"])
def test_pip_installs_the_module(tmp_path, source):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("this is not a Git checkout")
    copy, target = tmp_path / "copy", tmp_path / "target"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns("build*", ".git", "out"))
    subprocess.run([sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
                    "--target", target, "." if source == "folder" else f"git+{ROOT.as_uri()}"],
                   cwd=copy, check=True)
    assert not (copy / "build").exists() and (target / "fvamr/py.typed").exists()
    shutil.rmtree(copy)
    script = USE + USE_YT * bool(importlib.util.find_spec("yt"))
    subprocess.run([sys.executable, "-c", script, target, ROOT / "runs/sod.ini"], cwd=tmp_path, check=True,
                   env={**os.environ, "PYTHONPATH": str(target), "FVAMR": str(BINARY)})
