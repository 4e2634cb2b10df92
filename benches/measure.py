"""Times commands, interleaved, and prints tables."""

import os
import random
import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass, field

ENVIRONMENT = {name: os.environ[name] for name in ("PATH", "HOME")}


@dataclass
class Case:
    title: str
    words: list[str]
    beside: "Case | None" = None
    status: int = 0
    milliseconds: list[float] = field(default_factory=list)

    def median(self):
        return statistics.median(self.milliseconds)


def output(*words, **options):
    return subprocess.run(words, env=ENVIRONMENT, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def time_interleaved(cases, rounds):
    """Each round runs every case once, in a new order, so that drift favours none."""
    shuffler = random.Random(1)
    programs = {id(case): shutil.which(case.words[0]) for case in cases}
    with open(os.devnull, "w") as sink:
        silence = [(os.POSIX_SPAWN_DUP2, sink.fileno(), stream) for stream in (1, 2)]
        for round_number in range(-1 - rounds // 20, rounds):
            for case in shuffler.sample(cases, len(cases)):
                start = time.perf_counter_ns()
                pid = os.posix_spawn(programs[id(case)], case.words, ENVIRONMENT, file_actions=silence)
                status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
                elapsed = time.perf_counter_ns() - start
                if status != case.status:
                    raise SystemExit(f"{case.title} ended with {status}")
                if round_number >= 0:
                    case.milliseconds.append(elapsed / 1e6)


def compare(heading, cases, rounds):
    time_interleaved(cases, rounds)
    print(f"\n{heading} ({rounds} rounds)\n\n| Case | Median ms | Quartiles | Ratio | Beside |")
    print("| --- | ---: | ---: | ---: | --- |")
    for case in cases:
        low, _, high = statistics.quantiles(case.milliseconds)
        ratio = f"{case.median() / case.beside.median():.3f} | {case.beside.title}" if case.beside else " | "
        print(f"| {case.title} | {case.median():.3f} | {low:.3f} to {high:.3f} | {ratio} |", flush=True)


def kibibytes(pid, name):
    """A figure such as VmRSS from the kernel's status of a process."""
    with open(f"/proc/{pid}/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(name + ":"))
