"""envx beside its peers. Each case is first checked to have done its work.

compare.py STATIC_ENVX DYNAMIC_ENVX [start|crypt|stores|clouds|leases|hook|mask|scan|team|scale|limits|memory]...
"""

import base64
import json
import os
import random
import re
import shlex
import shutil
import string
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from clouds import measure_clouds
from leases import measure_leases
from measure import ENVIRONMENT, Case, compare, kibibytes, output
from stores import await_success, servers

from hook import measure_hook

ENVX, DYNAMIC = map(os.path.abspath, sys.argv[1:3])
TRUE = "/bin/true"
RANDOM = random.Random(1)


def token(length):
    return "".join(RANDOM.choices(string.ascii_letters + string.digits, k=length))


def write_sources(count):
    """Writes the same variables in every format, and returns them with envx's options for each."""
    variables = {f"VARIABLE_{index}": "v" + token(23) for index in range(count)}
    base = Path(f"v{count}")
    (base / "envdir").mkdir(parents=True)
    for name, value in variables.items():
        (base / "envdir" / name).write_text(value + "\n")
    (base / "a.yaml").write_text("".join(f"{name}: {value}\n" for name, value in variables.items()))
    (base / "a.env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    (base / "a.json").write_text(json.dumps(variables, indent=2))
    (base / "envx.yaml").write_text("vars:\n" + "".join(f"  {name}: {value}\n" for name, value in variables.items()))
    data = "".join(f"  {name}: {base64.b64encode(value.encode()).decode()}\n" for name, value in variables.items())
    (base / "secret.yaml").write_text("kind: Secret\nmetadata: {name: a}\ndata:\n" + data)
    (base / "list.json").write_text(json.dumps([{"name": name, "value": value} for name, value in variables.items()]))
    options = {
        "envdir": ["-d", f"{base}/envdir"],
        "YAML": ["-f", f"{base}/a.yaml"],
        "JSON": ["-f", f"{base}/a.json"],
        "dotenv": ["-f", f"{base}/a.env"],
        "envx.yaml": ["-c", f"{base}/envx.yaml"],
        "Kubernetes": ["--kubernetes", f"{base}/secret.yaml"],
        "names and values": ["-f", f"{base}/list.json"],
    }
    return variables, options


def loader(title, wrapper, variables, beside=None):
    given = set(output(*wrapper, "/usr/bin/env").splitlines())
    if not given >= {f"{name}={value}" for name, value in variables.items()}:
        raise SystemExit(f"{title} did not load the variables")
    return Case(title, [*wrapper, TRUE], beside)


def supervisor(title, wrapper, beside=None):
    job = subprocess.Popen([*wrapper, "sh", "-c", "echo $PPID"], env=ENVIRONMENT, stdout=subprocess.PIPE)
    if int(job.communicate()[0]) != job.pid:
        raise SystemExit(f"{title} did not stay as the parent")
    return Case(title, [*wrapper, TRUE], beside)


def evicted_copy(program: str, name: str) -> str:
    """As after a reboot. The kernel caches a file that it reads in smaller pieces than one just written."""
    copy = shutil.copy(program, os.path.abspath(name))
    with open(copy, "rb") as file:
        os.fsync(file)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    return copy


def start():
    variables, options = SMALL
    envdir = loader("daemontools envdir", ["envdir", "v20/envdir"], variables)
    tini = supervisor("tini -s", ["tini", "-s", "--"])
    # The project file is found by the search, as it is in daily use. The other cases pass it over.
    Path("envx.yaml").write_text(Path("v20/envx.yaml").read_text())
    options = {**{name: options[name] for name in ("envdir", "YAML", "JSON", "dotenv")}, "envx.yaml": []}
    from_disk = evicted_copy(ENVX, "evicted")
    # A copy, as `cargo install --path` makes.
    dynamic = {"": shutil.copy(DYNAMIC, os.path.abspath("dynamic")), ", from disk": evicted_copy(DYNAMIC, "dynamic-2")}
    cases = [
        Case("no wrapper", [TRUE]),
        envdir,
        loader("runit chpst -e", ["chpst", "-e", "v20/envdir"], variables, envdir),
        loader("s6-envdir", ["s6-envdir", "v20/envdir"], variables, envdir),
        *(loader(f"envx, {name}", [ENVX, "exec", *words, "--"], variables, envdir) for name, words in options.items()),
        *(
            loader(f"envx, {name}, from disk", [from_disk, "exec", *words, "--"], variables, envdir)
            for name, words in options.items()
        ),
        *(
            loader(f"envx, envdir, dynamic build{how}", [copy, "exec", *options["envdir"], "--"], variables, envdir)
            for how, copy in dynamic.items()
        ),
        tini,
        supervisor("envx --supervise", [ENVX, "exec", "-s", "--no-config", "--"], tini),
        supervisor("envx --supervise, binary read from disk", [from_disk, "exec", "-s", "--no-config", "--"], tini),
        supervisor("envx --supervise, dotenv", [ENVX, "exec", "-s", *options["dotenv"], "--"], tini),
    ]
    compare("Start-up with 20 variables", cases, 2000)
    Path("envx.yaml").unlink()


def crypt():
    variables, _ = SMALL
    ENVIRONMENT["SOPS_AGE_KEY_FILE"] = os.path.abspath("key")
    ENVIRONMENT["SOPS_DISABLE_VERSION_CHECK"] = "true"
    recipient = output(ENVX, "secret", "keygen", "-o", "key").strip()
    Path("s.yaml").write_text(output("sops", "-e", "--age", recipient, "v20/a.yaml"))
    sops = loader("sops exec-env", ["sops", "exec-env", "s.yaml"], variables)
    envx = loader("envx, SOPS", [ENVX, "exec", "-f", "s.yaml", "--"], variables, sops)
    compare("A SOPS file with 20 values", [sops, envx], 200)
    del ENVIRONMENT["SOPS_AGE_KEY_FILE"]

    envx = loader("envx, dotenv", [ENVX, "exec", "-f", "v20/a.env", "--"], variables)
    dotenvx = ["dotenvx", "run", "--no-armor", "--no-native", "-q", "-f", "v20/a.env", "--"]
    compare("A dotenv file with 20 values", [envx, loader("dotenvx run", dotenvx, variables, envx)], 20)


def stores() -> None:
    variables, _ = SMALL
    with servers():
        output(ENVX, "secret", "keygen")
        for store in (["--vault", "secret/app"], ["--ssm", "/app"]):
            await_success([ENVX, "secret", "import", *store, "v20/a.env"])
        vault = Case("vault kv get", ["vault", "kv", "get", "-format=json", "secret/app"])
        aws = Case("aws ssm", "aws ssm get-parameters-by-path --path /app --recursive --with-decryption".split())
        for peer in (vault, aws):
            if not all(value in output(*peer.words) for value in variables.values()):
                raise SystemExit(f"{peer.title} did not print the values")
        ours = [
            loader("envx, Vault", [ENVX, "exec", "--vault", "secret/app", "--"], variables, vault),
            loader("envx, SSM", [ENVX, "exec", "--ssm", "/app", "--"], variables, aws),
        ]
        compare("A store with 20 values", [vault, aws, *ours], 30)
        print("\n| Store | Peak resident KiB |\n| --- | ---: |")
        for case in ours:
            print(f"| {case.title} | {output('time', '-f', '%M', '-o', '/dev/stdout', *case.words).strip()} |")

        Path("cached.yaml").write_text("sources: [{vault: secret/app, cache: 1h}]")
        envdir = loader("daemontools envdir", ["envdir", "v20/envdir"], variables)
        cached = loader("envx, cached", [ENVX, "exec", "-c", "cached.yaml", "--"], variables, envdir)
        if "cached" not in output(ENVX, "list", "-c", "cached.yaml").splitlines()[1]:
            raise SystemExit("the source was not cached")
        session = [ENVX, "exec", "--aws-profile", "default", "--aws-session", "1h", "--"]
        first = dict(line.split("=", 1) for line in output(*session, "/usr/bin/env").splitlines())
        reused = loader("envx, a reused session", session, {"AWS_SESSION_TOKEN": first["AWS_SESSION_TOKEN"]}, envdir)
        if len(list(Path("home/.cache/envx").glob("*.age"))) != 2:
            raise SystemExit("the session was not kept")
        compare("The cache", [envdir, cached, reused], 1000)


def clouds() -> None:
    measure_clouds(ENVX, SMALL[0])


def hook() -> None:
    measure_hook(ENVX, SMALL[0])


def leases() -> None:
    measure_leases(ENVX)


def write_secrets(name, count, shortest):
    secrets = [token(shortest)] + [token(RANDOM.randint(16, 64)) for _ in range(count - 1)]
    Path(name).write_text("".join(f"S{index}={secret}\n" for index, secret in enumerate(secrets)))
    return secrets


def write_log(secrets):
    """100 MB of log lines, with a secret in every thousandth."""
    words = "GET POST /api/v1/users request finished in ms status=200 INFO DEBUG worker cache miss retry".split()
    lines = []
    while len(lines) < 10_000:
        detail = RANDOM.choice(secrets) if len(lines) % 1000 == 999 else f"id={token(16)}"
        lines.append(f"2020-01-01T00:00:{len(lines) % 60:02}Z {' '.join(RANDOM.choices(words, k=9))} {detail}\n")
    block = "".join(lines)
    text = block * (100_000_000 // len(block))
    Path("log").write_text(text)
    # As a logger colours it: the time, and each level's name.
    coloured = re.sub(r"^\S+|INFO|DEBUG", "\x1b[32m\\g<0>\x1b[0m", block, flags=re.MULTILINE)
    Path("coloured").write_text(coloured * (100_000_000 // len(block)))
    return text.count("\n") // 1000


def mask():
    secrets = write_secrets("s50.env", 50, 16)
    planted = write_log(secrets)
    for name, count, shortest in (("s500.env", 450, 16), ("short.env", 1, 6)):
        write_secrets(name, count, shortest)
        Path(name).write_text(
            Path(name).read_text() + Path("s50.env").read_text().replace("\nS", "\nT").replace("S0", "T0", 1)
        )

    def masked(title, source, copies, beside, log="log"):
        command = shlex.join([ENVX, "exec", "--mask", "-f", source, "--", "cat", *[log] * copies])
        if int(output("sh", "-c", f"{command} | grep -cF '***'")) != planted * copies:
            raise SystemExit(f"{title} did not mask the secrets")
        return Case(title, ["sh", "-c", f"{command} | cat"], beside)

    extra_cat = Case("an extra cat", ["sh", "-c", "cat log | cat | cat"])
    coloured_cat = Case("an extra cat, coloured", ["sh", "-c", "cat coloured | cat | cat"])
    fifty = masked("50 secrets, 100 MB", "s50.env", 1, extra_cat)
    cases = [
        Case("no filter", ["sh", "-c", "cat log | cat"]),
        extra_cat,
        fifty,
        masked("the same, and one of 6 bytes", "short.env", 1, extra_cat),
        coloured_cat,
        masked("50 secrets, coloured", "s50.env", 1, coloured_cat, "coloured"),
        masked("500 secrets, 100 MB", "s500.env", 1, fifty),
        masked("50 secrets, 1 GB", "s50.env", 10, fifty),
    ]
    compare("Masking", cases, 60)

    writer = "grep --line-buffered -m 200000 ^ log"
    command = f"{shlex.quote(ENVX)} exec --mask -f s50.env -- {writer}"
    if int(output("sh", "-c", f"{command} | grep -cF '***'")) != 200:
        raise SystemExit("the lines were not masked")
    line_cat = Case("an extra cat", ["sh", "-c", f"{writer} | cat | cat"])
    by_line = Case("50 secrets", ["sh", "-c", f"{command} | cat"], line_cat)
    compare("Masking 200,000 lines, each written by itself", [line_cat, by_line], 30)

    mask_memory()


def peak_kibibytes(source: str, copies: int) -> int:
    """The greater of the supervisor's, which builds the masker, and the relay's."""
    statuses = "/proc/$PPID/status /proc/$(cut -d' ' -f1 /proc/$PPID/task/$PPID/children)/status"
    script = f"cat {' log' * copies}; grep -h VmHWM {statuses}"
    command = shlex.join([ENVX, "exec", "--mask", "-f", source, "--", "sh", "-c", script])
    return max(map(int, output("sh", "-c", command + " | tail -n 2").split()[1::3]))


def mask_memory() -> None:
    base = peak_kibibytes("s50.env", 1)
    print("\n| Masking | Peak resident KiB | Bytes for each added byte of secret |\n| --- | ---: | ---: |")
    print(f"| 50 secrets, 100 MB | {base} | |\n| 50 secrets, 1 GB | {peak_kibibytes('s50.env', 10)} | |")
    for title, alphabet, count, length in (
        ("tokens", string.ascii_letters + string.digits, 5000, 40),
        ("passwords with punctuation", string.ascii_letters + string.digits + "!#$%&*+/=?@^", 5000, 40),
        ("long keys", string.ascii_letters + string.digits + "+/", 50, 4000),
    ):
        added = "".join(f"A{index}='{''.join(RANDOM.choices(alphabet, k=length))}'\n" for index in range(count))
        Path("more.env").write_text(Path("s50.env").read_text() + added)
        peak = peak_kibibytes("more.env", 1)
        print(f"| and {count} {title} of {length} bytes | {peak} | {(peak - base) * 1024 // (count * length)} |")


def scan() -> None:
    secrets = write_secrets("scan.env", 50, 16)
    Path("needles").write_text("".join(f"{secret}\n" for secret in secrets))
    write_log(["nothing"])
    text = Path("log").read_text()
    for index in range(10_000):
        path = Path(f"tree/{index // 100}/{index}.txt")
        path.parent.mkdir(parents=True, exist_ok=True)
        offset = index * 9_000
        path.write_text(text[offset : offset + 20_000] + (f" {secrets[index // 200]}\n" if index % 200 == 0 else ""))
    ripgrep = Case("rg -F -f", ["rg", "-F", "-f", "needles", "tree"])
    envx = Case("envx scan", [ENVX, "scan", "-f", "scan.env", "tree"], ripgrep, status=1)
    for case in (ripgrep, envx):
        if subprocess.run(case.words, capture_output=True, check=False).stdout.count(b"\n") != len(secrets):
            raise SystemExit(f"{case.title} did not find the secrets")
    compare("10,000 files, 200 MB, 50 secrets", [ripgrep, envx], 20)


def team() -> None:
    """A repository in which every file is a SOPS file for three keys, under the last of 20 rules."""
    Path("team").mkdir()
    os.chdir("team")
    keys = [output(ENVX, "secret", "keygen", "-o", f"../team-{index}.key").strip() for index in range(3)]
    patterns = [f"^other-{index}/.*" for index in range(19)] + [r"\.sops\.yaml$"]

    def write_rules(readers: list[str]) -> None:
        rules = [{"path_regex": pattern, "age": ",".join(readers)} for pattern in patterns]
        Path(".sops.yaml").write_text(json.dumps({"creation_rules": rules}))

    write_rules(keys)
    output(ENVX, "secret", "import", "-f", "first.sops.yaml", "../v20/a.env")
    for index in range(1, 1000):
        path = Path(f"apps/{index // 10}/{index}.sops.yaml")
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy("first.sops.yaml", path)
    output("sh", "-c", "git init -q && git add .")
    write_rules(keys[:2])
    refusal = subprocess.run([ENVX, "secret", "check"], env=ENVIRONMENT, capture_output=True, check=False)
    if refusal.stderr.count(keys[2].encode()) != 1000:
        raise SystemExit("secret check did not name every file")
    write_rules(keys)
    compare("1,000 SOPS files with 20 values each", [Case("envx secret check", [ENVX, "secret", "check"])], 20)
    os.chdir("..")


def scale():
    cases = []
    (few, few_options), (many, many_options) = write_sources(2_000), write_sources(20_000)
    for name in few_options:
        small = loader(f"{name}, 2,000", [ENVX, "exec", *few_options[name], "--"], few)
        cases += [small, loader(f"{name}, 20,000", [ENVX, "exec", *many_options[name], "--"], many, small)]
    compare("Many variables", cases, 40)

    Path("eight.yaml").write_text("vars:\n" + "".join(f"  V{n}: {{command: sleep 1; echo {n}}}\n" for n in range(8)))
    eight = loader("eight commands of 1 s", [ENVX, "exec", "-c", "eight.yaml", "--"], {f"V{n}": n for n in range(8)})
    compare("Commands", [eight], 3)


def limits():
    room = 16 << 20
    aliases = "".join(f"k{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]\n" for n in range(1, 12))
    inputs = {
        "nested.yaml": "[" * room,
        "flow.yaml": "[" + "a," * (room // 2 - 1),
        "keys.yaml": "".join(f"k{n}: 1\n" for n in range(1_400_000)),
        "aliases.yaml": "k0: &a0 x\n" + aliases,
        "items.json": "[" + "1," * (room // 2 - 1),
        "lines.env": "A=1\n" * (room // 4),
        "doubling.env": "A=xx\n" + "A=${A}${A}\n" * 60,
        "references.env": "A=12345678\nB=" + "${A}" * (room // 4 - 4),
    }
    for name, text in inputs.items():
        Path(name).write_text(text)
    cases = [Case(name, [ENVX, "exec", "-f", name, TRUE], status=125) for name in ["/dev/zero", *inputs]]
    for case in cases:
        if b"limit of" not in subprocess.run(case.words, capture_output=True, check=False).stderr:
            raise SystemExit(f"{case.title} did not reach a limit")
    compare("Refusing input past the limits", cases, 5)


def memory():
    print("\n| Idle supervisor | Resident KiB | Of which private | Wake-ups in 2 s |\n| --- | ---: | ---: | ---: |")
    for title, wrapper in (("tini -s", ["tini", "-s", "--"]), ("envx", [ENVX, "exec", "-s", "-f", "v20/a.yaml", "--"])):
        job = subprocess.Popen([*wrapper, "sleep", "60"], env=ENVIRONMENT)
        time.sleep(0.5)
        before = kibibytes(job.pid, "voluntary_ctxt_switches")
        time.sleep(2)
        wake_ups = kibibytes(job.pid, "voluntary_ctxt_switches") - before
        print(f"| {title} | {kibibytes(job.pid, 'VmRSS')} | {kibibytes(job.pid, 'RssAnon')} | {wake_ups} |")
        job.terminate()
        job.wait()


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    SMALL = write_sources(20)
    for part in (start, crypt, stores, clouds, leases, hook, mask, scan, team, scale, limits, memory):
        if part.__name__ in sys.argv[3:] or not sys.argv[3:]:
            part()
