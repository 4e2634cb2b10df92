"""What a lease from Vault costs a start, and a supervisor that holds one."""

import json
import os
import signal
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from measure import ENVIRONMENT, Case, compare, kibibytes, output
from stores import await_success, servers

SECONDS_OF_A_SHORT_LEASE = 40


@contextmanager
def database() -> Iterator[None]:
    """PostgreSQL, with the roles `long` and `short` in Vault."""
    # It refuses to run as root.
    wrapper = ["unshare", "--map-user=nobody", "--map-group=nogroup"] if os.geteuid() == 0 else []
    output(*wrapper, "initdb", "-D", "data", "-U", "admin", "-A", "trust", "--no-sync")
    words = [*wrapper, "postgres", "-D", "data", "-h", "127.0.0.1", "-k", "", "-F"]
    server = subprocess.Popen(words, env=ENVIRONMENT, stderr=subprocess.DEVNULL)
    try:
        await_success(["vault", "secrets", "enable", "database"])
        address = "connection_url=postgresql://admin@127.0.0.1/postgres?sslmode=disable"
        settings = ["plugin_name=postgresql-database-plugin", "allowed_roles=*", address]
        await_success(["vault", "write", "database/config/pg", *settings])
        creation = "creation_statements=CREATE ROLE \"{{name}}\" LOGIN PASSWORD '{{password}}'"
        for role, seconds in (("long", 3600), ("short", SECONDS_OF_A_SHORT_LEASE)):
            output("vault", "write", f"database/roles/{role}", "db_name=pg", creation, f"default_ttl={seconds}")
        yield
    finally:
        # At SIGTERM it would wait for Vault to disconnect.
        server.send_signal(signal.SIGINT)
        server.wait()


def leased(envx: str, role: str) -> list[str]:
    return [envx, "exec", "--no-config", "--vault-lease", f"database/creds/{role}", "--"]


def until_started(wrapper: list[str]) -> float:
    """The median milliseconds until the command writes, which leaves out the revoking."""
    times = []
    for _ in range(30):
        start = time.perf_counter()
        with subprocess.Popen([*wrapper, "/bin/echo"], env=ENVIRONMENT, stdout=subprocess.PIPE) as job:
            job.stdout.readline()
            times.append((time.perf_counter() - start) * 1000)
    return statistics.median(times)


def start_cost(envx: str) -> None:
    if not output(*leased(envx, "long"), "printenv", "username").startswith("v-"):
        raise SystemExit("envx took no lease")
    vault = Case("vault read", ["vault", "read", "-format=json", "database/creds/long"])
    without = Case("envx --supervise", [envx, "exec", "--no-config", "--supervise", "/bin/true"], vault)
    ours = Case("envx, a lease that is taken and revoked", [*leased(envx, "long"), "/bin/true"], vault)
    compare("A database's user", [vault, without, ours], 30)
    added = until_started(leased(envx, "long")) - until_started([envx, "exec", "--no-config", "--supervise", "--"])
    print(f"\nThe lease adds {added:.1f} ms to a start, or {added / vault.median():.3f} times the time of vault read.")


def wake_ups(pid: int) -> int:
    """Of all its threads."""
    return sum(kibibytes(int(thread), "voluntary_ctxt_switches") for thread in os.listdir(f"/proc/{pid}/task"))


def idle_cost(envx: str) -> None:
    job = subprocess.Popen([*leased(envx, "long"), "sleep", "60"], env=ENVIRONMENT)
    time.sleep(2)
    before = wake_ups(job.pid)
    time.sleep(5)
    print("\n| Between renewals | Resident KiB | Peak KiB | Wake-ups in 5 s |\n| --- | ---: | ---: | ---: |")
    print(f"| envx | {kibibytes(job.pid, 'VmRSS')} | {kibibytes(job.pid, 'VmHWM')} | {wake_ups(job.pid) - before} |")
    job.terminate()
    job.wait()


def spread(envx: str) -> None:
    """The leases are read after their first renewal, and before a second is due."""
    words = [*leased(envx, "short"), "sh", "-c", "echo; exec sleep 600"]
    jobs = [subprocess.Popen(words, env=ENVIRONMENT, stdout=subprocess.PIPE) for _ in range(100)]
    for job in jobs:
        job.stdout.readline()
    time.sleep(SECONDS_OF_A_SHORT_LEASE * 0.62)
    for job in jobs:
        job.kill()
        job.wait()
    prefix = "database/creds/short"
    ids = json.loads(output("vault", "list", "-format=json", f"sys/leases/lookup/{prefix}"))
    leases = [json.loads(output("vault", "lease", "lookup", "-format=json", f"{prefix}/{id}"))["data"] for id in ids]
    print(f"\n| {len(leases)} leases of {SECONDS_OF_A_SHORT_LEASE} s | First to last, s | Most in one second |")
    print("| --- | ---: | ---: |")
    for title, key in (("Taken", "issue_time"), ("Renewed", "last_renewal")):
        times = [datetime.fromisoformat(lease[key]).timestamp() for lease in leases]
        seconds = [int(moment - min(times)) for moment in times]
        print(f"| {title} | {max(times) - min(times):.1f} | {seconds.count(statistics.mode(seconds))} |")


def measure_leases(envx: str) -> None:
    with servers(), database():
        start_cost(envx)
        idle_cost(envx)
        spread(envx)
