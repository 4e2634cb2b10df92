"""Prints packaging/hot-code.ld, from the functions that callgrind sees a usual start run.

hot_code.py UNSTRIPPED_STATIC_ENVX UNSTRIPPED_DYNAMIC_ENVX
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import ENVIRONMENT, output

BINARIES = [os.path.abspath(path) for path in sys.argv[1:]]
FILES = {
    **{f"d/V{index}": "1\n" for index in range(30)},
    "a.env": "# note\nA=1\nB='2'\nC=\"${A}\"\n",
    "a.json": '{"A": "1", "B": 2}',
    "a.yaml": "# note\nA: 1\nb:\n  c: '2'\nD: \"3\"\n",
    "envx.yaml": "sources:\n  - file: a.env\nvars:\n  A: 1\n",
    "cached.yaml": "sources: [{aws-profile: a, cache: 1h}]",
    ".aws/credentials": "[a]\naws_access_key_id = 1\naws_secret_access_key = 2\n",
}
# The commonest first, so that each run's functions lie as close together as they can.
RUNS = [
    (".", "--no-config -e A=1"),
    (".", "-s --no-config"),
    (".", "-d d"),
    (".", "-f a.env"),
    # From here the search for a project goes upward.
    ("d", "-f ../a.env"),
    (".", "-f a.json"),
    (".", "-f a.yaml"),
    (".", ""),
    (".", "-c cached.yaml"),
]
# No profile has these: exec does not return, and valgrind hides the vDSO, which the rest set up.
UNSEEN = ["execve", "_dl_new_object", "_dl_setup_hash", "_dl_lookup_symbol_x", "__strcmp_avx2"]
UNSEEN += ["pthread_mutex_lock", "pthread_mutex_unlock", "__wrap__dl_relocate_static_pie"]
HEADER = """\
/* Puts the code that a usual start runs side by side, which saves page faults.
   `make hot-code` writes this file. A stale or missing entry costs only speed. */
SECTIONS {
  .iplt : { *(.iplt) }
  .text.hot : {
    KEEP(*(SORT_NONE(.init))) *crt1.o(.text) *crtbegin*.o(.text)"""


def functions_run(envx: str, options: str) -> set[str]:
    callgrind = ["valgrind", "-q", "--tool=callgrind", "--demangle=no", "--compress-strings=no"]
    output(*callgrind, "--dump-before=execve", envx, "exec", *options.split(), "--", "/bin/true")
    names = set()
    for profile in Path().glob("callgrind.out.*"):
        names.update(re.findall(r"^fn=([^'@\n]+)", profile.read_text(), re.MULTILINE))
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
    if name in ("main", "__wrap__dl_get_origin", "__wrap__dl_relocate_static_pie"):
        return [f"*(.text.{name})"]
    if name.startswith("_ZN"):
        # The dynamic build's names tell instances apart only by a hash, which changes.
        return [f"*(.text.*{re.sub(r'17h[0-9a-f]{16}E.*', '17h', name)}*)"]
    if name.startswith("_R"):
        # Crates' hashes change from build to build, and the back-references with their lengths.
        stable = re.sub(r"B[0-9A-Za-z]{1,2}_", "B*_", re.sub(r"Cs[0-9A-Za-z]+_", "Cs*_", name.split(".")[0]))
        # The compiler puts what it takes to be cold in `.text.unlikely`.
        return [f"*(.text.*{stable}*)"]
    return []


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    for path, text in FILES.items():
        Path(path).parent.mkdir(exist_ok=True)
        Path(path).write_text(text)
    # The user's own keys, cache and AWS settings must stay out of this.
    ENVIRONMENT.update(HOME=scratch, ENVX_AWS_CLIENT="builtin")
    output(BINARIES[0], "secret", "keygen")
    output(BINARIES[0], "exec", "-c", "cached.yaml", "--", "/bin/true")
    members = libc_members()
    lines = dict.fromkeys(pattern for name in UNSEEN for pattern in patterns(name, members))
    for directory, options in RUNS:
        os.chdir(Path(scratch, directory))
        for binary in BINARIES:
            found = (pattern for name in functions_run(binary, options) for pattern in patterns(name, members))
            lines.update(dict.fromkeys(sorted(found)))
    print(HEADER, *lines, sep="\n    ")
    print("  }\n}\nINSERT AFTER .text;\nSECTIONS {\n  .rodata.hot : {", end="")
    constants = (line.replace(".text", ".rodata") for line in lines if line.startswith("*libc.a:"))
    print("", *constants, "*(.rodata.cst* .rodata.str* .rodata..Lswitch*)", sep="\n    ")
    print("  }\n}\nINSERT BEFORE .rodata;")
