"""Vault and moto on the loopback address, for the benchmark."""

import os
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager

from measure import ENVIRONMENT


def await_success(words: list[str]) -> None:
    deadline = time.monotonic() + 60
    while subprocess.run(words, env=ENVIRONMENT, capture_output=True, check=False).returncode:
        if time.monotonic() > deadline:
            raise SystemExit(f"{words} never worked")
        time.sleep(0.2)


def refuse_a_network() -> None:
    if [name for _, name in socket.if_nameindex() if name.startswith(("eth", "en", "wl"))]:
        raise SystemExit("run this under .ci/loopback-only")


@contextmanager
def servers() -> Iterator[None]:
    """While it lasts, the commands that are measured have these servers and a home of their own."""
    refuse_a_network()
    before = dict(ENVIRONMENT)
    os.makedirs("home/tls", exist_ok=True)
    ENVIRONMENT.update(
        HOME=os.path.abspath("home"),
        VAULT_ADDR="https://127.0.0.1:8200",
        VAULT_CACERT=os.path.abspath("home/tls/vault-ca.pem"),
        VAULT_TOKEN="root",
        AWS_ENDPOINT_URL="http://127.0.0.1:5000",
        AWS_EC2_METADATA_DISABLED="true",
    )
    os.makedirs("home/.aws", exist_ok=True)
    with open("home/.aws/config", "w") as config:
        config.write("[default]\nregion = eu-west-1\naws_access_key_id = a\naws_secret_access_key = b\n")
    vault = "vault server -dev-tls -dev-tls-cert-dir=home/tls -dev-root-token-id=root -dev-no-store-token"
    quiet = {"env": ENVIRONMENT, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    started = [subprocess.Popen(line.split(), **quiet) for line in (vault, "moto_server -H 127.0.0.1 -p 5000")]
    try:
        yield
    finally:
        for server in started:
            server.terminate()
            server.wait()
        ENVIRONMENT.clear()
        ENVIRONMENT.update(before)
