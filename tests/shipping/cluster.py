"""A private one-node Slurm on loopback, with its own key, ports and state."""
import contextlib
import ipaddress
import os
import re
import shutil
import socket
import subprocess
import time

HOST = socket.gethostname().split(".")[0]
PROGRAMS = ("munged", "mungekey", "slurmctld", "slurmd", "sbatch")


def loopback_address():
    """Slurm's daemons listen where the host's name leads. None if that is open to a network."""
    with contextlib.suppress(OSError):
        address = socket.gethostbyname(socket.gethostname())
        if ipaddress.ip_address(address).is_loopback:
            return address
    return None


def free_ports(address, count):
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server((address, 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def configuration(folder, address):
    controller_port, node_port = free_ports(address, 2)
    # The node claims more CPUs than it has, so that a job that waits holds up no other.
    return f"""
ClusterName=test
SlurmctldHost={HOST}({address})
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
KillWait=5
NodeName={HOST} NodeAddr={address} CPUs=16
PartitionName=test Nodes={HOST} Default=YES State=UP
"""


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        # Nothing of a surrounding job or of the site's own Slurm may reach this one.
        self.environment = {name: value for name, value in os.environ.items()
                            if not name.startswith(("SLURM_", "SBATCH_", "SRUN_", "SQUEUE_", "SCANCEL_"))}
        self.environment["SLURM_CONF"] = str(folder / "slurm.conf")

    def call(self, *words, **options):
        done = subprocess.run([str(word) for word in words], env=self.environment, text=True, timeout=120,
                              stdin=subprocess.DEVNULL, capture_output=True, **options)
        assert done.returncode == 0, done.stdout + done.stderr + self.logs()
        return done.stdout.strip()

    def logs(self):
        return "".join(f"\n--- {log.name}\n{log.read_text()[-3000:]}"
                       for log in sorted([*self.folder.glob("*.log"), *self.folder.glob("*/*.out")]))

    def wait_until(self, condition, what, seconds=300):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"waited in vain for {what}{self.logs()}"
            time.sleep(0.2)

    def job(self, job):
        """The fields of `scontrol show job`."""
        return dict(re.findall(r"(\w+)=(\S*)", self.call("scontrol", "show", "job", job)))

    def finish(self, job):
        """Waits for the job to end, and gives its exit status."""
        hastened = {"0"}

        def ended():
            fields = self.job(job)
            if fields["JobState"] == "PENDING" and fields["Restarts"] not in hastened:
                # Slurm holds a requeued job for two minutes. Within the second, its node would refuse it.
                self.call("scontrol", "update", f"JobId={job}", "StartTime=now+3")
                hastened.add(fields["Restarts"])
            return fields["JobState"] not in ("PENDING", "RUNNING", "COMPLETING")

        self.wait_until(ended, f"job {job} to end")
        status, signal = map(int, self.job(job)["ExitCode"].split(":"))
        return status or -signal

    @contextlib.contextmanager
    def daemon(self, *words):
        with open(self.folder / f"{words[0]}.log", "a") as log:
            process = subprocess.Popen(words, env=self.environment, cwd=self.folder, stdin=subprocess.DEVNULL,
                                       stdout=log, stderr=log)
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(20)
            except subprocess.TimeoutExpired:
                process.kill()

    def cancel_all(self):
        self.call("scancel", "--partition=test")
        self.wait_until(lambda: not self.call("squeue", "--noheader"), "the jobs to be cancelled", 60)


def missing_programs():
    return [name for name in PROGRAMS if not shutil.which(name)]


@contextlib.contextmanager
def running_cluster(folder):
    cluster = Cluster(folder)
    (folder / "slurm.conf").write_text(configuration(folder, loopback_address()))
    (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
    for name in "state", "spool":
        (folder / name).mkdir()
    cluster.call("mungekey", "--create", "--keyfile", folder / "munge.key")
    with contextlib.ExitStack() as stack:
        stack.enter_context(cluster.daemon(
            "munged", "--foreground", "--force", f"--key-file={folder}/munge.key",
            f"--socket={folder}/munge.sock", f"--pid-file={folder}/munge.pid",
            f"--seed-file={folder}/munge.seed"))
        cluster.wait_until((folder / "munge.sock").exists, "munged", 60)
        stack.enter_context(cluster.daemon("slurmctld", "-D"))
        stack.enter_context(cluster.daemon("slurmd", "-D", "-N", HOST))
        cluster.wait_until(lambda: cluster.call("sinfo", "--noheader", "--format=%T") == "idle", "the node")
        stack.callback(cluster.cancel_all)
        yield cluster
