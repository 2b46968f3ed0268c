"""Three hosts on one machine: network namespaces with names of their own, on a bridge with no way out."""
import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

from harness import MPIEXEC, command

NAMES = ("node1", "node2", "node3")
PREFIX = f"grainspec-{os.getpid()}-"
# Stands for ssh. `ip netns exec` gives each command a mount table of its own.
REMOTE_SHELL = """#!/bin/sh
while [ "${{1#-}}" != "$1" ]; do shift; done
host=$1; shift
exec ip netns exec "{prefix}$host" unshare --uts sh -c "hostname $host; mount --bind '{hosts}' /etc/hosts; $*"
"""


def ip(words):
    return subprocess.run(["ip", *words.split()], check=True, capture_output=True, text=True).stdout


def obstacle():
    """Why the hosts cannot be made here, if they cannot."""
    if os.geteuid() != 0:
        return "only root can make network namespaces"
    if not shutil.which("ip"):
        return "iproute2 is absent"
    if subprocess.run(["unshare", "--net", "--uts", "--mount", "true"], capture_output=True).returncode != 0:
        return "this system allows no namespaces"
    return None


def processes_on(host):
    return [int(pid) for pid in ip(f"netns pids {PREFIX}{host}").split()]


def kill(pids):
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)


class Hosts:
    def __init__(self, folder):
        self.shell = folder / "rsh"
        self.shell.write_text(REMOTE_SHELL.format(prefix=PREFIX, hosts=folder / "hosts"))
        self.shell.chmod(0o755)
        (folder / "hosts").write_text(
            "127.0.0.1 localhost\n" + "".join(f"{address_of(name)} {name}\n" for name in NAMES))
        # For Open MPI 4, Open MPI 5 and MPICH. Each ignores the others' settings.
        self.environment = {
            **os.environ, "TMPDIR": str(folder), "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader,tcp",
            "OMPI_MCA_plm_rsh_agent": str(self.shell), "PRTE_MCA_plm_ssh_agent": str(self.shell),
            "HYDRA_LAUNCHER": "rsh", "HYDRA_LAUNCHER_EXEC": str(self.shell),
            "MPIR_CVAR_CH4_NETMOD": "ofi", "FI_PROVIDER": "tcp"}

    def start(self, *words, hosts=3, ranks_a_host=1):
        """Launches grainspec from the first host."""
        places = ",".join(f"{name}:{ranks_a_host}" for name in NAMES[:hosts])
        for host in NAMES:  # What a failed test has left.
            kill(processes_on(host))
        line = [MPIEXEC, "-host", places, "-n", str(hosts * ranks_a_host), *command(*words)]
        return subprocess.Popen([self.shell, NAMES[0], "exec", shlex.join(line)], env=self.environment,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                text=True)

    def run(self, *words, **places):
        job = self.start(*words, **places)
        output = job.communicate(timeout=120)[0]
        assert job.returncode == 0, output
        return output


def address_of(host):
    return f"10.77.0.{NAMES.index(host) + 1}"


def ranks_on(host):
    found = []
    for pid in processes_on(host):
        with contextlib.suppress(OSError):
            if Path(f"/proc/{pid}/exe").samefile(command()[0]):
                found.append(pid)
    return found


def bytes_received_by(host):
    return json.loads(ip(f"-n {PREFIX}{host} -json -statistics link show eth0"))[0]["stats64"]["rx"]["bytes"]


@contextlib.contextmanager
def three_hosts(folder):
    with contextlib.ExitStack() as stack:
        for name in "hub", *NAMES:
            ip(f"netns add {PREFIX}{name}")
            stack.callback(ip, f"netns delete {PREFIX}{name}")
            stack.callback(lambda host=name: kill(processes_on(host)))
        ip(f"-n {PREFIX}hub link add bridge0 up type bridge")
        for name in NAMES:
            ip(f"-n {PREFIX}hub link add {name} up master bridge0 type veth peer name eth0 "
               f"netns {PREFIX}{name}")
            for words in f"address add {address_of(name)}/24 dev eth0", "link set eth0 up", "link set lo up":
                ip(f"-n {PREFIX}{name} {words}")
        yield Hosts(folder)
