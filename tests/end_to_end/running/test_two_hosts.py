"""Ranks on two hosts, which are network namespaces of the test's own, talk over TCP and get the same bits."""
import json
import os
import re
import shutil
import subprocess
import uuid

import pytest

from harness import BINARY
from jobs import differences, drift, results

pytestmark = pytest.mark.slow

# From the block that is reserved for documentation. Only the two namespaces can reach it.
NETWORK, ADDRESSES = "192.0.2.0/24", ("192.0.2.1", "192.0.2.2")
LAUNCHES = ("time.max_steps=5", "--resume")

# In place of ssh: runs a command in a host's namespace, under that host's name.
ENTER = """#!/bin/sh
while [ "${{1#-}}" != "$1" ]; do shift; done
case $1 in {addresses[0]}) name={names[0]} ;; {addresses[1]}) name={names[1]} ;; *) exit 255 ;; esac
shift
exec ip netns exec $name unshare --uts sh -c "hostname $name && $*"
"""


def ip(*words):
    return subprocess.run(["ip", *words], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def hosts(monkeypatch):
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}:/usr/sbin:/sbin")
    if not (shutil.which("ip") and shutil.which("unshare")):
        pytest.skip("network namespaces need the commands ip and unshare")
    names, made = [f"fvamr-{uuid.uuid4().hex[:8]}" for _ in ADDRESSES], []
    try:
        try:
            for name in names:
                ip("netns", "add", name)
                made.append(name)
            ip("-n", names[0], "link", "add", "wire", "type", "veth", "peer", "wire", "netns", names[1])
        except subprocess.CalledProcessError as refusal:
            pytest.skip(f"no right to make network namespaces: {refusal.stderr.strip()}")
        for name, address in zip(names, ADDRESSES):
            ip("-n", name, "address", "add", f"{address}/24", "dev", "wire")
            for device in "wire", "lo":
                ip("-n", name, "link", "set", device, "up")
        yield names
    finally:
        for name in made:
            ip("netns", "delete", name)


def launcher(enter):
    """Two ranks on each host, dealt in turn, so that fvamr must renumber them."""
    if "HYDRA" in subprocess.check_output(["mpirun", "--version"], text=True):
        return f"mpirun -n 4 -hosts {','.join(ADDRESSES)} -launcher ssh -launcher-exec {enter} -iface wire"
    return f"mpirun -n 4 --host {ADDRESSES[0]}:2,{ADDRESSES[1]}:2 --map-by node --bind-to none"


def test_two_hosts_agree_with_one_rank(fvamr, tmp_path, hosts):
    folder = tmp_path / "two"
    for arguments in LAUNCHES:
        alone = fvamr(drift(2), arguments, folder=folder)
    checksum, expected = alone.checksum, results(folder)
    shutil.rmtree(folder)
    enter = tmp_path / "enter"
    enter.write_text(ENTER.format(addresses=ADDRESSES, names=hosts))
    enter.chmod(0o755)
    variables = {"OMPI_MCA_plm_rsh_agent": enter, "PRTE_MCA_plm_ssh_agent": enter, "OMPI_MCA_pml": "ob1",
                 "OMPI_MCA_btl": "self,vader,tcp", "OMPI_MCA_btl_tcp_if_include": NETWORK,
                 "UCX_TLS": "tcp,self", "FI_PROVIDER": "tcp"}
    printed = ""
    for arguments in LAUNCHES:
        launch = f"{launcher(enter)} {BINARY} run.ini output.directory={folder} {arguments}"
        done = subprocess.run([enter, ADDRESSES[0], launch], cwd=tmp_path,
                              env={**os.environ, **variables}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr
        printed += done.stdout
    assert re.search(r"\b2 nodes", printed) and "Continuing from" in printed
    assert json.loads((folder / "summary.json").read_text())["checksum"] == checksum
    assert differences(results(folder), expected) == []
    [link] = json.loads(ip("-n", hosts[1], "-json", "-statistics", "link", "show", "wire"))
    assert link["stats64"]["rx"]["bytes"] > 1e6
