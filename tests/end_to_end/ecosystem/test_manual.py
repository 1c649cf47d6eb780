"""The manual is true: its tutorial runs as printed, its run files are valid and its links lead somewhere."""
import json
import os
import re
import subprocess

import pytest

from harness import BINARY, ROOT, RUNS, command

PAGES = sorted([*ROOT.glob("README.md"), *(ROOT / "docs").rglob("*.md")])
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def follow_tutorial(folder, with_tools):
    """Adds each ini block to the run file and types each sh block, in a folder laid out as a checkout."""
    (folder / "build").mkdir()
    (folder / "build" / "fvamr").symlink_to(BINARY)
    (folder / "tools").symlink_to(ROOT / "tools")
    printed = ""
    for language, text in FENCED.findall((ROOT / "docs" / "tutorial.md").read_text()):
        assert language in ("ini", "sh")
        if language == "ini":
            with open(folder / "bubble.ini", "a") as file:
                file.write(text)
        elif with_tools or "tools/" not in text:
            done = subprocess.run(["sh", "-ec", text], cwd=folder, env={**os.environ, "FVAMR": str(BINARY)},
                                  stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=900)
            assert done.returncode == 0, text + done.stdout + done.stderr
            printed += done.stdout
    return printed


def test_the_tutorial_refines_runs_in_parallel_and_continues(tmp_path):
    printed = follow_tutorial(tmp_path, with_tools=False)
    uniform, refined, parallel, stopped, resumed, further, glowing = re.findall(r"checksum (\w{16})", printed)
    assert refined == parallel == resumed
    assert len({uniform, refined, stopped, further, glowing}) == 5
    assert (tmp_path / "out/glowing/slice.axis.temperature_00004.png").exists()
    assert printed.count("Continuing from") == 2

    named = re.findall(r"^\| `(\S+)` \|", (ROOT / "docs" / "tutorial.md").read_text(), re.MULTILINE)
    assert len(named) == 5
    for folder, levels in ("bubble/previous.1", 1), ("bubble", 3):
        assert all((tmp_path / "out" / folder / name).exists() for name in named)
        summary = json.loads((tmp_path / "out" / folder / "summary.json").read_text())
        assert len(summary["blocks_per_level"]) == levels


@pytest.mark.slow
def test_the_tutorial_draws_its_pictures(tmp_path):
    follow_tutorial(tmp_path, with_tools=True)
    for name in "zoom.png", "axis.png", "history.png", "glow.png", "out/bubble_compare/maps.png":
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def run_files():
    """A plugin must be built first, which its own test does. The benchmarks' meshes take seconds to build."""
    return [pytest.param(path, id=str(path.relative_to(RUNS)),
                         marks=[pytest.mark.slow] * path.read_text().startswith("# Benchmark"))
            for path in sorted(RUNS.rglob("*.ini")) if "[plugin]" not in path.read_text()]


@pytest.mark.parametrize("path", run_files())
def test_a_run_file_explains_itself_and_is_valid(path, tmp_path):
    assert path.read_text().startswith("# ")
    done = subprocess.run(command(path, "--check"), cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert (done.returncode, done.stderr) == (0, "")
    assert not any(tmp_path.iterdir())


def prose(page):
    return FENCED.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    """Pairs of a path and an anchor, which may be empty."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    targets = re.findall(r"\]\(([^)\s]+)", text) + re.findall(r'(?:src|href)="([^"]+)"', text)
    parts = [target.partition("#") for target in targets if not re.match(r"\w+:", target)]
    return [((page.parent / name).resolve() if name else page, anchor) for name, _, anchor in parts]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_exist(page):
    broken = [f"{path}#{anchor}" for path, anchor in relative_links(page)
              if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path))]
    assert not broken


def test_pictures_are_small():
    sizes = {path.name: path.stat().st_size for path in (ROOT / "docs" / "pictures").iterdir()}
    assert sizes and max(sizes.values()) < 100_000 and sum(sizes.values()) < 1_000_000, sizes
