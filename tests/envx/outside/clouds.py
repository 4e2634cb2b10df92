"""What clouds.rs asks of Google's and Microsoft's own clients. The first argument names the task."""

import base64
import json
import os
import re
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit


def google_client(credentials):
    from google.cloud.secretmanager_v1 import SecretManagerServiceClient
    from google.cloud.secretmanager_v1.services.secret_manager_service.transports import (
        SecretManagerServiceRestTransport,
    )

    host = os.environ["CLOUDSDK_API_ENDPOINT_OVERRIDES_SECRETMANAGER"].rstrip("/")
    return SecretManagerServiceClient(transport=SecretManagerServiceRestTransport(host=host, credentials=credentials))


def google():
    from google.api_core.exceptions import BadRequest, NotFound
    from google.oauth2.credentials import Credentials

    client, values = google_client(Credentials("made-up-token")), {}
    for secret in client.list_secrets(parent="projects/p"):
        version = client.access_secret_version(name=f"{secret.name}/versions/latest")
        values[secret.name.split("/")[-1].upper()] = version.payload.data.decode()
    try:
        client.get_secret(name="projects/p/secrets/new-one")
    except NotFound:
        new = client.create_secret(parent="projects/p", secret_id="new-one", secret={"replication": {"automatic": {}}})
    client.add_secret_version(parent=new.name, payload={"data": b"4"})
    old = client.get_secret(name="projects/p/secrets/c")
    change = {"name": old.name, "etag": old.etag, "annotations": {"envx-unset": "1"}}
    client.update_secret(secret=change, update_mask={"paths": ["annotations"]})
    client.disable_secret_version(name=client.get_secret_version(name=f"{old.name}/versions/latest").name)
    try:
        client.access_secret_version(name=f"{old.name}/versions/latest")
    except BadRequest:
        print(json.dumps(values))


def google_login(path):
    from google.auth import identity_pool, jwt

    info = json.loads(Path(path).read_text())
    if info["type"] == "service_account":
        credentials = jwt.Credentials.from_service_account_info(info, audience="https://secretmanager.googleapis.com/")
    else:
        credentials = identity_pool.Credentials.from_info(
            info, scopes=["https://www.googleapis.com/auth/cloud-platform"]
        )
    google_client(credentials).access_secret_version(name="projects/p/secrets/a/versions/latest")


def methods_in(resource):
    yield from resource.get("methods", {}).values()
    for inner in resource.get("resources", {}).values():
        yield from methods_in(inner)


def check_fields(value, schema, schemas):
    schema = schemas[schema["$ref"]] if "$ref" in schema else schema
    assert isinstance(value, {"object": dict, "array": list, "string": str}[schema["type"]]), (value, schema)
    for key, inner in value.items() if isinstance(value, dict) else ():
        check_fields(inner, schema.get("additionalProperties") or schema["properties"][key], schemas)


def discovery(path):
    """Prints the methods that the requests are, and fails on a field that a method does not have."""
    from googleapiclient.discovery_cache import get_static_doc

    documents = [json.loads(get_static_doc(name, "v1")) for name in ("secretmanager", "cloudkms", "iamcredentials")]
    found = set()
    for request in json.loads(Path(path).read_text()):
        address = urlsplit(request["path"])
        [(method, schemas)] = [
            (method, document["schemas"])
            for document in documents
            for method in methods_in(document)
            if method["httpMethod"] == request["method"]
            and re.fullmatch(re.sub(r"{\w+}", "[^/:]+", "/" + method["flatPath"]), address.path)
        ]
        assert parse_qs(address.query).keys() <= method["parameters"].keys(), request
        if request["body"] is not None:
            check_fields(request["body"], method["request"], schemas)
        found.add(method["id"].split(".")[-1])
    print(*sorted(found))


def azure_client():
    from azure.identity import DefaultAzureCredential
    from azure.keyvault.secrets import SecretClient

    credential = DefaultAzureCredential(disable_instance_discovery=True)
    return SecretClient("https://kv.vault.test", credential, api_version="7.5")


def azure():
    from azure.core.exceptions import ResourceNotFoundError

    client = azure_client()
    values = {one.name.upper(): client.get_secret(one.name).value for one in client.list_properties_of_secrets()}
    try:
        client.get_secret("new-one")
    except ResourceNotFoundError:
        client.set_secret("new-one", "4")
    client.update_secret_properties("c", enabled=False)
    print(json.dumps(values))


def azure_login():
    azure_client().get_secret("a")


def verify(token):
    """Prints what is the same in every token from cert.pem's key."""
    from google.auth import jwt

    claims = jwt.decode(token, certs=Path("cert.pem").read_bytes(), clock_skew_in_seconds=5)
    header = json.loads(base64.urlsafe_b64decode(token.split(".")[0] + "=="))
    print(header["alg"], header.get("kid"), header.get("x5t", "").rstrip("="), sorted(claims.keys() - {"nbf"}))
    print(claims["iss"], claims["sub"], claims["aud"])


globals()[sys.argv[1].replace("-", "_")](*sys.argv[2:])
