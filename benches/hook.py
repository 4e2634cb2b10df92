"""The shell hook beside direnv's. bash runs what each has put into PROMPT_COMMAND, many times over."""

import os
import shlex
from pathlib import Path

from measure import ENVIRONMENT, Case, compare, output

PROMPTS = 100


def shell(title: str, hook: str, body: str, beside: Case | None = None) -> Case:
    """It fails unless the project has been loaded, and is left again."""
    script = f"""eval "$({hook})"; prompt() {{ eval "$PROMPT_COMMAND"; }}; cd project; prompt
        for ((count = 0; count < {PROMPTS}; count++)); do {body}; done
        [[ $VARIABLE_19 && $PATH == $PWD/bin:* ]] && cd .. && prompt && [[ ! $VARIABLE_19 ]]"""
    return Case(title, ["bash", "-c", script], beside)


def measure_hook(envx: str, variables: dict[str, str]) -> None:
    before = dict(ENVIRONMENT)
    ENVIRONMENT.update(HOME=os.getcwd())
    Path("project").mkdir()
    Path("project/.env").write_text("".join(f"{name}={value}\n" for name, value in variables.items()))
    Path("project/envx.yaml").write_text("{sources: [{file: .env, public: true}], path: [bin]}")
    Path("project/.envrc").write_text("dotenv\nPATH_add bin\n")
    output(envx, "allow", "project")
    output("direnv", "allow", "project")
    for title, body, rounds in (
        ("prompts at which nothing changed", "prompt", 15),
        ("times leaving and entering", "cd ..; prompt; cd project; prompt", 4),
    ):
        direnv = shell("direnv", "direnv hook bash", body)
        ours = shell("envx", f"{shlex.quote(envx)} hook bash", body, direnv)
        compare(f"{PROMPTS} {title}, with 20 variables", [direnv, ours], rounds)
    ENVIRONMENT.clear()
    ENVIRONMENT.update(before)
