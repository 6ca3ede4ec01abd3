"""Who gets in: tokens, other sites' pages, Host names and TLS."""
import http.client
import ssl
import subprocess

import pytest

from harness import PATIENCE, events, refused
from operating import SMALL, command, launched, path_of

APP = "https://app.example"


def test_tokens(start_daemon, tmp_path):
    (tmp_path / "tokens").write_bytes(b"# station 1\nfirst-secret\r\n\n  second-secret  ")
    daemon = start_daemon(env={"BATTEN_TOKEN_FILE": str(tmp_path / "tokens")})
    for path in "/v1/jobs", "/metrics", "/v1/nothing":
        reply = daemon.call("GET", path, token="first-secret")
        refused(reply, 401, "token")
        assert reply.headers["WWW-Authenticate"].startswith("Bearer")
    for offered in ("Bearer ", "Bearer first", "Bearer first-secret2", "Bearer # station 1",
                    "Basic first-secret", "Bearer first-secret" + "x" * 5000):
        refused(daemon.call("POST", "/v1/jobs", SMALL, {"Authorization": offered}), 401)
    for offered in "Bearer first-secret", "bearer second-secret":
        daemon.submit(SMALL, {"Authorization": offered, "Host": "fit.example"})
    for path in "/", "/openapi.yaml", "/healthz", "/readyz":
        daemon.get(path)
    assert "secret" not in daemon.log()


@pytest.mark.parametrize("headers, status", [
    ({"Origin": "https://other.example"}, 403),
    ({"Origin": "null"}, 403),
    ({"Origin": "http://localhost:1", "Host": "localhost:2"}, 403),
    ({"Origin": "http://localhost:2", "Host": "localhost:2"}, 200),
    ({"Origin": "https://proxy.example", "Sec-Fetch-Site": "same-origin"}, 200),
    ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}, 403),
    ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}, 200),
    ({"Host": "other.example", "Origin": "http://other.example"}, 403),
    ({"Host": "localhost.other.example"}, 403),
    ({"Host": "127.0.0.1.other.example:80"}, 403),
    ({"Host": "[::1]:80"}, 200),
])
def test_an_open_daemon_serves_only_its_own_site(shared_daemon, headers, status):
    reply = shared_daemon.call("GET", "/v1/jobs", None, headers)
    assert reply.status == status
    assert "Access-Control-Allow-Origin" not in reply.headers


def test_named_origins_and_hosts(start_daemon):
    daemon = start_daemon("--cors-origin", "http://a.example", "--cors-origin", APP + "/",
                          "--allow-host", "fit.example")
    ask = {"Access-Control-Request-Method": "DELETE",
           "Access-Control-Request-Headers": "authorization,idempotency-key"}
    reply = daemon.call("OPTIONS", "/v1/jobs", None, {"Origin": APP, **ask})
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (204, APP)
    assert "DELETE" in reply.headers["Access-Control-Allow-Methods"]
    assert "idempotency-key" in reply.headers["Access-Control-Allow-Headers"]
    refused(daemon.call("OPTIONS", "/v1/jobs", None, {"Origin": APP + ".evil", **ask}), 403)
    for body, status in (SMALL, 201), (b"{", 400):
        reply = daemon.call("POST", "/v1/jobs", body, {"Origin": APP, "Host": "fit.example:443"})
        assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (status, APP)
        assert "Location" in reply.headers["Access-Control-Expose-Headers"]
        assert reply.headers["Vary"] == "Origin"


def test_methods_and_caching(shared_daemon):
    job = shared_daemon.upload(SMALL)
    reply = shared_daemon.call("PUT", path_of(job))
    refused(reply, 405)
    assert reply.headers["Allow"] == "GET, HEAD, DELETE"
    refused(shared_daemon.call("GET", path_of(job) + "/model.png"), 404)
    connection = shared_daemon.connect()
    for path in path_of(job), path_of(job) + "/model.json", "/":  # all on one connection
        connection.request("HEAD", path)
        head = connection.getresponse()
        head.read()
        connection.request("GET", path)
        assert int(head.headers["Content-Length"]) == len(connection.getresponse().read()) > 0
    assert "default-src" in head.headers["Content-Security-Policy"]
    cached = shared_daemon.call("GET", "/", None, {"If-None-Match": head.headers["ETag"]})
    assert (cached.status, cached.body) == (304, b"")
    assert shared_daemon.call("HEAD", path_of(job) + "/events").status == 200


def test_tls_on_a_port_that_the_system_picks(tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=test", "-addext",
                    "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key],
                   check=True, capture_output=True)
    with launched(tmp_path, "--tls-cert", cert, "--tls-key", key, scheme="https") as client:
        with pytest.raises((OSError, http.client.HTTPException)):
            client.get("/healthz")
        trust = ssl.create_default_context(cafile=cert)
        client.connect = lambda: http.client.HTTPSConnection("127.0.0.1", client.port,
                                                             context=trust, timeout=PATIENCE)
        job = client.submit(SMALL)
        name, data = list(events(client.open("GET", path_of(job) + "/events")))[-1]
        assert (name, data["state"]) == ("done", "succeeded")


@pytest.mark.parametrize("flags, words", [
    (["--token-file", "missing"], "Cannot read"),
    (["--token-file", "empty"], "no token"),
    (["--tls-cert", "empty", "--tls-key", "empty"], "PEM"),
    (["--cors-origin", "app.example"], "https://"),
    (["--database", "postgresql://user:hunter2@[broken"], "malformed"),
])
def test_a_bad_setting_stops_the_start(tmp_path, flags, words):
    (tmp_path / "empty").write_text("\n")
    result = subprocess.run(command(tmp_path, *flags), capture_output=True, text=True,
                            cwd=tmp_path, timeout=60)
    assert result.returncode == 1 and words in result.stderr and "hunter2" not in result.stderr
