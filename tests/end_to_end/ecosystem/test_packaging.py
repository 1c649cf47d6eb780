"""The manual page, CMake's refusals, and installations from a package and from a clone."""
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile

import pytest

from harness import BINARY, ROOT

BUILD = BINARY.parent
PAGE = ROOT / "tools/packaging/fvamr.1.in"
EXAMPLE = ("mesh.cells=64,16", "refine.max_level=2", "time.end=0.02")

from_a_build = pytest.mark.skipif(not (BUILD / "CPackConfig.cmake").exists(), reason="FVAMR is in no build")


def call(*command, cwd=None, succeeds=True, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "FVAMR"}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env={**environment, **variables}, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True, timeout=1500)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout if succeeds else " ".join(done.stderr.split())


def use_installation(prefix, scratch):
    """An AMR example under mpirun, then the module, a tool and the CMake package, all from the prefix."""
    scratch.mkdir()
    call("mpirun", "-n", 2, prefix / "bin/fvamr", prefix / "share/fvamr/runs/double_mach.ini", *EXAMPLE,
         cwd=scratch)
    summary = json.loads((scratch / "out/double_mach/summary.json").read_text())
    assert (summary["status"], summary["ranks"], len(summary["blocks_per_level"])) == ("finished", 2, 3)

    script = ("import fvamr; print(fvamr.find_program()); "
              "print(len(fvamr.Results('out/double_mach').snapshot().leaves()))")
    answer = call(sys.executable, "-c", script, cwd=scratch, PYTHONPATH=prefix / "lib/python3/dist-packages")
    assert answer.splitlines() == [str(prefix / "bin/fvamr"), str(summary["leaf_cells"])]
    assert "regrid" in call(prefix / "bin/fvamr-bench", "amr", "-r", 1, "mesh.cells=16,16,16",
                            "time.max_steps=1", cwd=scratch)
    assert f"fvamr {summary['version']}" in (prefix / "share/man/man1/fvamr.1").read_text()

    has_header = (prefix / "include/fvamr_plugin.h").exists()
    (scratch / "user.c").write_text("#include <fvamr_plugin.h>\n" * has_header + "int user;\n")
    (scratch / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(user C)
        find_package(fvamr {summary['version']} REQUIRED)
        add_library(user MODULE user.c)
        target_link_libraries(user PRIVATE {'fvamr::plugin' * has_header})
        add_custom_target(version ALL COMMAND fvamr::fvamr --version)""")
    call("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={prefix}", cwd=scratch)
    assert f"fvamr {summary['version']}" in call("cmake", "--build", "build", cwd=scratch)


def test_the_manual_page_agrees_with_the_help():
    names = r"--[a-z][-a-z]+|\bFVAMR_[A-Z_]+|\bSIG(?!NALS)[A-Z0-9]+"
    page = re.sub(r"\\f[BIR]", " ", PAGE.read_text()).replace("\\-", "-")
    usage = " ".join(call(BINARY, "--help").split())
    assert set(re.findall(names, page.partition(".SH EXAMPLES")[0])) == set(re.findall(names, usage))
    statuses = re.findall(r"^\.TP\n(\d)\n(.*)", page, re.MULTILINE)
    assert f"Exit status: {', '.join(map(' '.join, statuses))}." in usage


@pytest.mark.slow
def test_the_manual_page_typesets_without_warnings():
    done = subprocess.run(["groff", "-man", "-ww", "-z", PAGE], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.slow
def test_cmake_names_all_that_is_missing_and_a_serial_hdf5(tmp_path):
    hdf5, configure = tmp_path / "hdf5", ("cmake", "-S", ROOT, "-B", tmp_path / "build")
    for name, text in [("include/hdf5.h", ""), ("include/H5pubconf.h", '#define H5_VERSION "1.10.8"\n'),
                       ("lib/libhdf5.so", "")]:
        (hdf5 / name).parent.mkdir(parents=True, exist_ok=True)
        (hdf5 / name).write_text(text)
    message = call(*configure, f"-DHDF5_ROOT={hdf5}", succeeds=False, PKG_CONFIG_LIBDIR=tmp_path,
                   PKG_CONFIG_PATH="")
    assert message.count("CMake Error") == 1
    assert all(words in message for words in ("libhwloc-dev", "libcmocka-dev", "-DFVAMR_TESTS=OFF"))
    assert f"The HDF5 in {hdf5}/include is serial" in call(*configure, succeeds=False)


@pytest.mark.slow
@from_a_build
@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="a .deb needs Debian's tools")
def test_the_debian_package(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    [package] = tmp_path.glob("fvamr_*.deb")
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    prefix = tmp_path / "root/usr"
    use_installation(prefix, tmp_path / "work")
    assert (prefix / "include/fvamr_plugin.h").exists() == (ROOT / "src/plugin/fvamr_plugin.h").exists()
    assert "Wrote" in call(prefix / "bin/fvamr-plot", "out/double_mach", cwd=tmp_path / "work")

    depends = {item.split()[0] for item in call("dpkg-deb", "--field", package, "Depends").split(",")}
    needed = re.findall(r"NEEDED +(\S+)", call("objdump", "-p", prefix / "bin/fvamr"))
    assert any("hdf5" in library for library in needed)
    files = call("dpkg-query", "--listfiles", *depends)
    assert [library for library in needed if f"/{library}\n" not in files] == []
    assert "/bin/mpirun" in files and not any(name.endswith("-dev") for name in depends)


@pytest.mark.slow
@from_a_build
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a Git checkout")
def test_the_source_archive_has_the_sources_and_no_build(tmp_path):
    call("cpack", "--config", BUILD / "CPackSourceConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    with tarfile.open(*tmp_path.glob("fvamr-*.tar.gz")) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    tracked = call("git", "ls-files", "-z", cwd=ROOT).split("\0")
    assert [name for name in tracked if name and (ROOT / name).exists() and name not in names] == []
    assert [name for name in names if re.match(r"build|out/|\.git/|.*__pycache__", name)] == []


@pytest.mark.slow
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is not a Git checkout")
def test_a_clone_installs_and_is_not_needed_afterwards(tmp_path):
    """The one test that builds. HDF5's compiler wrapper cannot take the space in the clone's path."""
    clone = tmp_path / "a clone"
    call("git", "clone", "--depth", 1, ROOT.as_uri(), clone)
    call("cmake", "-S", ".", "-B", "build", "-DFVAMR_TESTS=OFF", cwd=clone)
    call("cmake", "--build", "build", "--parallel", 2, cwd=clone)
    call("cmake", "--install", "build", "--prefix", tmp_path / "prefix", cwd=clone)
    shutil.rmtree(clone)
    use_installation((tmp_path / "prefix").rename(tmp_path / "moved"), tmp_path / "work")
