"""Kubernetes, Google Cloud and Azure: a real API server, and small mocks of the two clouds."""

import base64
import json
import os
import ssl
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from measure import ENVIRONMENT, Case, compare, output
from stores import await_success, refuse_a_network

GOOGLE_SCRIPT = """
from google.cloud.secretmanager_v1 import SecretManagerServiceClient
from google.oauth2.credentials import Credentials
client = SecretManagerServiceClient(
    credentials=Credentials("made-up"), transport="rest", client_options={"api_endpoint": "secrets.test"}
)
for secret in client.list_secrets(parent="projects/p"):
    print(client.access_secret_version(name=secret.name + "/versions/latest").payload.data)
"""
AZURE_SCRIPT = """
from azure.identity import DefaultAzureCredential
from azure.keyvault.secrets import SecretClient
client = SecretClient("https://kv.vault.test", DefaultAzureCredential())
for secret in client.list_properties_of_secrets():
    print(client.get_secret(secret.name).value)
"""
CHALLENGE = 'Bearer authorization="https://login.test/tenant", resource="https://vault.test"'


def reply_to(path: str, secrets: dict[str, str]) -> dict:
    match path.split("?")[0].strip("/").split("/"):
        case ["v1", "projects", _, "secrets"]:
            return {"secrets": [{"name": f"projects/p/secrets/{name}"} for name in secrets]}
        case ["v1", "projects", _, "secrets", name, *_]:
            return {"payload": {"data": base64.b64encode(secrets[name].encode()).decode()}}
        case ["secrets"]:
            return {"value": [{"id": f"https://kv.vault.test/secrets/{name}"} for name in secrets]}
        case ["secrets", name]:
            return {"id": f"https://kv.vault.test/secrets/{name}/1", "value": secrets[name]}
    return {"access_token": "made-up", "expires_on": "32000000000", "resource": "https://vault.test"}


@contextmanager
def mock_clouds(secrets: dict[str, str]) -> Iterator[None]:
    """One proxy on loopback, which is itself each host that it is asked for."""
    names = "subjectAltName=DNS:secrets.test,DNS:kv.vault.test"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=mock -keyout mock.key"
    output(*make.split(), "-out", "mock.crt", "-addext", names, stderr=subprocess.DEVNULL)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("mock.crt", "mock.key")

    class Handler(BaseHTTPRequestHandler):
        protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

        def do_CONNECT(self) -> None:
            self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
            self.request, self.close_connection = tls.wrap_socket(self.request, server_side=True), False
            self.setup()

        def do_GET(self) -> None:
            is_stranger = self.path.startswith("/secrets") and "Authorization" not in self.headers
            status = f"401 No\r\nWWW-Authenticate: {CHALLENGE}" if is_stranger else "200 OK"
            body = json.dumps(reply_to(self.path, secrets))
            head = f"HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {len(body)}"
            self.wfile.write(f"{head}\r\n\r\n{body}".encode())

    ThreadingHTTPServer.request_queue_size = 64
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.handle_error = lambda *_: None
    threading.Thread(target=server.serve_forever, daemon=True).start()
    address, authority = f"http://127.0.0.1:{server.server_port}", os.path.abspath("mock.crt")
    ENVIRONMENT.update(
        HTTPS_PROXY=address,
        NO_PROXY="127.0.0.1",
        SSL_CERT_FILE=authority,
        REQUESTS_CA_BUNDLE=authority,
        NO_GCE_CHECK="true",
        GOOGLE_OAUTH_ACCESS_TOKEN="made-up",
        CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER="https://secrets.test/",
        IDENTITY_ENDPOINT=f"{address}/identity",
        IDENTITY_HEADER="made-up",
    )
    try:
        yield
    finally:
        server.shutdown()


@contextmanager
def cluster() -> Iterator[None]:
    Path("tokens").write_text("made-up,admin,1,system:masters\n")
    output("openssl", "genrsa", "-out", "accounts.key", "2048")
    config = {
        "current-context": "c",
        "contexts": [{"name": "c", "context": {"cluster": "c", "user": "c"}}],
        "users": [{"name": "c", "user": {"token": "made-up"}}],
        "clusters": [
            {"name": "c", "cluster": {"server": "https://127.0.0.1:6443", "certificate-authority": "apiserver.crt"}}
        ],
    }
    Path("kubeconfig").write_text(json.dumps(config))
    ENVIRONMENT.update(KUBECONFIG=os.path.abspath("kubeconfig"))
    lines = [
        "etcd --data-dir etcd --unsafe-no-fsync",
        """kube-apiserver --etcd-servers http://127.0.0.1:2379 --cert-dir . --bind-address 127.0.0.1
        --advertise-address 127.0.0.1 --endpoint-reconciler-type none --token-auth-file tokens
        --service-account-issuer https://127.0.0.1:6443 --service-account-key-file accounts.key
        --service-account-signing-key-file accounts.key --feature-gates WatchList=false""",
    ]
    quiet = {"env": ENVIRONMENT, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    started = [subprocess.Popen(line.split(), **quiet) for line in lines]
    try:
        await_success(["kubectl", "get", "--raw", "/readyz"])
        yield
    finally:
        for server in started:
            server.kill()
            server.wait()


def race(envx: str, source: list[str], peer: Case, variables: dict[str, str], rounds: int) -> None:
    words = [envx, "exec", *source, "--"]
    for shown in (output(*peer.words), output(*words, "/usr/bin/env")):
        if not all(
            value in shown or base64.b64encode(value.encode()).decode() in shown for value in variables.values()
        ):
            raise SystemExit(f"{peer.title}: the values were not loaded")
    compare(f"{source[0]}, 20 values", [peer, Case("envx", [*words, "/bin/true"], peer)], rounds)
    print(f"\nPeak resident KiB: {output('time', '-f', '%M', '-o', '/dev/stdout', *words, '/bin/true').strip()}")


def measure_clouds(envx: str, variables: dict[str, str]) -> None:
    refuse_a_network()
    before = dict(ENVIRONMENT)
    ENVIRONMENT.update(HOME=os.getcwd())
    with cluster():
        await_success([envx, "secret", "import", "--k8s-secret", "app", "v20/a.env"])
        kubectl = Case("kubectl get secret", "kubectl get secret app -o json".split())
        race(envx, ["--k8s-secret", "app"], kubectl, variables, 30)
    with mock_clouds({name.lower().replace("_", "-"): value for name, value in variables.items()}):
        for source, script in ((["--gcp", "p"], GOOGLE_SCRIPT), (["--azure", "kv.vault.test"], AZURE_SCRIPT)):
            race(envx, source, Case("the maker's Python client", ["tools-python", "-c", script]), variables, 20)
    ENVIRONMENT.clear()
    ENVIRONMENT.update(before)
