"""Every input as a URL, and the AWS settings, against a small server on loopback."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from remote_servers import environment, run_nginx

SECRET = "hunter2"
KEYS = {"AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": SECRET}


@contextlib.contextmanager
def serving(answer):
    """Yields the URL and the requests. `answer` gives a path's status, headers and body."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self)
            status, headers, body = answer(self.path)
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


@pytest.fixture(scope="module")
def study(aird, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    shape = ["--windows", 2, "--cycles", 30, "--points", 100, "--peptides", 3]
    aird("synthesize", "-o", "run.mzML", "--library", "library.tsv", *shape, cwd=folder)
    aird("convert", "run.mzML", cwd=folder)
    (folder / "windows.txt").write_text("400 800\n800 1200\n")
    (folder / "targets.txt").write_text("mz\n500.25\n")
    return folder


def files_of(folder):
    """Answers as `python -m http.server` does, with no ranges."""

    def answer(path):
        file = folder / path.split("?")[0].split("/")[-1]
        return (200, {"x-amz-meta-volume": "5µl"}, file.read_bytes()) if file.is_file() else MISSING

    return answer


MISSING = (404, {}, b"")


@pytest.fixture
def on_s3(aird, tmp_path):
    """Converts an object, with no settings but those given and no profiles but the test's."""

    def run(endpoint, key="run.mzML", status=0, **variables):
        files = {
            "AWS_CONFIG_FILE": str(tmp_path / "config"),
            "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "credentials"),
        }
        env = environment(AWS_ENDPOINT_URL=endpoint, **files, **variables)
        arguments = ["convert", f"s3://study/{key}", "-fo", tmp_path / "out.aird"]
        done = aird(*arguments, env=env, status=status)
        assert SECRET not in done.stderr
        return done.stderr

    return run


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("run.mzML", "convert {} --to mgf -o -"),
        ("windows.txt", "convert run.aird --windows {} -o -"),
        ("targets.txt", "xic run.aird --targets {}"),
        ("library.tsv", "extract run.aird --library {} -o -"),
    ],
)
def test_every_input_may_be_a_url(aird, study, name, command):
    def run(place, **options):
        return aird(*command.format(place).split(), cwd=study, env=environment(), **options)

    with serving(files_of(study)) as (url, _):
        url = url.replace("//", f"//me:{SECRET}@")
        assert run(f"{url}/{name}?key={SECRET}").stdout == run(name).stdout != ""
        error = run(f"{url}/absent?key={SECRET}", status=1).stderr
        assert "404" in error and SECRET not in error


def test_a_url_in_the_wrong_place_keeps_its_secrets(aird, study):
    with serving(lambda _: MISSING) as (url, requests):
        url = url.replace("//", f"//me:{SECRET}@") + "/out.{}?key=" + SECRET
        for arguments, status in [
            (["convert", "run.aird", "-o", url.format("mzML")], 1),
            (["convert", "run.aird", "--to", "mgf", "-o", url.format("mgf")], 1),
            (["xic", "run.aird", "--mz", 500, "-o", url.format("tsv")], 1),
            (["spectra", "run.aird", url.format("aird")], 2),
        ]:
            error = aird(*arguments, cwd=study, env=environment(), status=status).stderr
            assert "127.0.0.1" in error and SECRET not in error
        assert not requests


def test_only_an_unsigned_request_is_redirected(study, on_s3):
    with serving(files_of(study)) as (other, received):
        moved = (307, {"Location": f"{other}/run.mzML"}, b"")
        with serving(lambda _: moved) as (url, _):
            assert "not redirected" in on_s3(url, status=1, AWS_SESSION_TOKEN=SECRET, **KEYS)
            assert not received
            on_s3(url)


@pytest.mark.parametrize("key", ["/run.mzML", "run.mzML/", "a//run.mzML"])
def test_a_key_is_never_taken_for_another(study, on_s3, key):
    with serving(files_of(study)) as (url, requests):
        assert "cannot be read" in on_s3(url, key, status=1)
        assert not requests


def test_a_containers_token_buys_credentials(study, on_s3):
    credentials = {
        "AccessKeyId": "from-container",
        "SecretAccessKey": SECRET,
        "Token": "session",
        "Expiration": "2100-01-01T00:00:00Z",
    }
    with (
        serving(lambda _: (200, {}, json.dumps(credentials).encode())) as (agent, asked),
        serving(files_of(study)) as (url, requests),
    ):
        on_s3(
            url, AWS_CONTAINER_CREDENTIALS_FULL_URI=agent, AWS_CONTAINER_AUTHORIZATION_TOKEN=SECRET
        )
    assert asked[0].headers["Authorization"] == SECRET
    assert "Credential=from-container/" in requests[0].headers["Authorization"]


def test_a_profile_is_used_or_its_lack_is_named(study, on_s3, tmp_path):
    (tmp_path / "config").write_text("[profile lab]\nregion = eu-west-2\n[profile sso]\n")
    (tmp_path / "credentials").write_text(
        f"[lab]\naws_access_key_id = of-lab\naws_secret_access_key = {SECRET}\n"
    )
    with serving(files_of(study)) as (url, requests):
        on_s3(url, AWS_PROFILE="lab")
        on_s3(url, AWS_PROFILE="lab", **KEYS)
    first, second = (request.headers["Authorization"] for request in requests)
    assert "Credential=of-lab/" in first and "/eu-west-2/" in first
    assert "Credential=dummy/" in second
    with serving(lambda _: (403, {}, b"")) as (url, _):
        assert "unsigned: AWS_PROFILE" in on_s3(url, status=1, AWS_PROFILE="sso")


def test_s3_trusts_the_bundle_that_is_named(study, on_s3, tmp_path):
    with run_nginx(tmp_path) as nginx:
        (nginx.files / "study").mkdir()
        (nginx.files / "study" / "run.mzML").write_bytes((study / "run.mzML").read_bytes())
        assert "certificate" in on_s3(nginx.https, status=1)
        on_s3(nginx.https, AWS_CA_BUNDLE=str(tmp_path / "authority.pem"))
        assert "AWS_CA_BUNDLE" in on_s3(
            nginx.https, status=1, AWS_CA_BUNDLE=str(tmp_path / "users")
        )
