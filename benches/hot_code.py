"""Prints packaging/hot-code.ld, from the functions that callgrind sees a usual start run.

hot_code.py UNSTRIPPED_STATIC_ENVX
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import output

ENVX = os.path.abspath(sys.argv[1])
FILES = {
    "d/A": "1\n",
    "a.env": "# note\nA=1\nB='2'\nC=\"${A}\"\n",
    "a.json": '{"A": "1", "B": 2}',
    "a.yaml": "# note\nA: 1\nb:\n  c: '2'\nD: \"3\"\n",
    "envx.yaml": "sources:\n  - file: a.env\nvars:\n  A: 1\n",
}
# The commonest first, so that each run's functions lie as close together as they can.
RUNS = ["--no-config -e A=1", "-s --no-config", "-d d", "-f a.env", "-f a.json", "-f a.yaml", ""]
HEADER = """\
/* Puts the code that a usual start runs side by side, which saves page faults.
   `make hot-code` writes this file. A stale or missing entry costs only speed. */
SECTIONS {
  .text.hot : {
    *crt1.o(.text) *crtbegin*.o(.text)"""


def functions_run(options):
    callgrind = ["valgrind", "-q", "--tool=callgrind", "--demangle=no", "--compress-strings=no"]
    output(*callgrind, "--dump-before=execve", ENVX, "exec", *options.split(), "--", "/bin/true")
    names = set()
    for profile in Path().glob("callgrind.out.*"):
        names.update(re.findall(r"^fn=([^'\n]+)", profile.read_text(), re.MULTILINE))
        profile.unlink()
    return names


def libc_members():
    """The object file of the C library that defines each function."""
    archive = output("cc", "-print-file-name=libc.a").strip()
    listing = output("nm", "-A", "--defined-only", archive, stderr=subprocess.DEVNULL)
    return {name: member for member, name in re.findall(r":(\S+\.o):\w+ [tTWi] (\S+)", listing)}


def patterns(name, members):
    if name in members:
        # Valgrind picks other variants of the string functions than a real processor does.
        family, variant = re.fullmatch(r"(.*?)(-avx.*)?\.o", members[name]).groups()
        return [f"*libc.a:{family}{ending}.o(.text .text.*)" for ending in (["-avx*", "-evex*"] if variant else [""])]
    if "call_once" in name:
        # Without its hash, this name would match every closure.
        return []
    if name.startswith("_ZN") or name == "main":
        return ["*(.text." + re.sub(r"17h[0-9a-f]{16}E.*", "17h*", name) + ")"]
    if name.startswith("_R"):
        return ["*(.text." + re.sub(r"Cs[0-9A-Za-z]+_", "Cs*_", name) + ")"]
    return []


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    os.mkdir("d")
    for path, text in FILES.items():
        Path(path).write_text(text)
    members = libc_members()
    # exec itself is never in a profile: it does not return.
    lines = dict.fromkeys(patterns("execve", members))
    for options in RUNS:
        found = (pattern for name in functions_run(options) for pattern in patterns(name, members))
        lines.update(dict.fromkeys(sorted(found)))
    print(HEADER, *lines, sep="\n    ")
    print("  }\n}\nINSERT AFTER .text;")
