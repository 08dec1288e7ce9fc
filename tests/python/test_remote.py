"""The `aird` command on URLs, against nginx and moto on loopback."""

import json
import shutil
import sys
from functools import partial

import pytest
from remote_servers import environment, free_ports, listening, run_nginx

XIC = ["--mz", 700.3, "--tolerance", "0.5Th"]
QUERIES = [["spectrum", "--index", 777], ["xic", *XIC], ["xic", *XIC, "--precursor", 500]]
SECRET = "hunter2"


@pytest.fixture(scope="module")
def nginx(aird, tmp_path_factory):
    with run_nginx(tmp_path_factory.mktemp("nginx")) as server:
        source = server.files / "run.mzML"
        aird("synthesize", "-o", source, "--windows", 3, "--cycles", 300, "--points", 300)
        aird("convert", source, "-o", server.files / "run.aird")
        aird("convert", source, "-o", server.files / "old.aird", "--compat", "aird2")
        yield server


@pytest.fixture(scope="module")
def fetch(aird, nginx):
    """The command, trusting nginx's authority."""
    return partial(aird, env=environment(SSL_CERT_FILE=str(nginx.folder / "authority.pem")))


@pytest.fixture(scope="module")
def s3(nginx):
    """The variables that lead to a bucket `study`."""
    boto3 = pytest.importorskip("boto3")
    pytest.importorskip("moto.server")
    (port,) = free_ports(1)
    settings = {
        "endpoint_url": f"http://127.0.0.1:{port}",
        "aws_access_key_id": "dummy-key",
        "aws_secret_access_key": SECRET,
        "aws_session_token": f"{SECRET}-token",
    }
    with listening([sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)], port):
        config = boto3.session.Config(proxies={})
        client = boto3.client("s3", region_name="us-east-1", config=config, **settings)
        client.create_bucket(Bucket="study")
        body = (nginx.files / "run.aird").read_bytes()
        client.put_object(Bucket="study", Key="day 1/ré+un%20.aird", Body=body)
        client.put_object(Bucket="study", Key="public.aird", Body=body, ACL="public-read")
        yield {"AWS_" + name.removeprefix("aws_").upper(): v for name, v in settings.items()}


def assert_same_answers(run, url, path):
    for command, *arguments in QUERIES:
        wanted = run(command, path, *arguments).stdout
        assert wanted.count("\n") > 50
        assert run(command, url, *arguments).stdout == wanted


@pytest.mark.parametrize("name", ["run.aird", "old.aird", "old.json"])
@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_url_answers_as_its_file_does(fetch, nginx, scheme, name):
    assert_same_answers(fetch, f"{getattr(nginx, scheme)}/{name}", nginx.files / name)


def test_whole_runs_are_converted_and_verified(fetch, nginx, tmp_path):
    fetch("verify", f"{nginx.https}/run.aird", "--source", f"{nginx.https}/run.mzML")
    for name, output in [("run.mzML", "out.aird"), ("run.aird", "out.mzML")]:
        near, far = tmp_path / "near" / output, tmp_path / "far" / output
        for source, path in [(nginx.files / name, near), (f"{nginx.https}/{name}", far)]:
            path.parent.mkdir(exist_ok=True)
            nginx.take_replies()
            fetch("convert", source, "-o", path)
        assert far.read_bytes() == near.read_bytes()
        # How reads are joined depends on the threads' timing.
        assert len(nginx.take_replies()) < 45


def test_opening_and_one_xic_move_little(aird, fetch, nginx):
    """A twentieth of the 400 MB for which the 2% is promised, with as many windows."""
    source, path = nginx.files / "wide.mzML", nginx.files / "wide.aird"
    aird("synthesize", "-o", source, "--windows", 24, "--cycles", 64, "--points", 1500)
    aird("convert", source, "-o", path)
    nginx.take_replies()
    assert json.loads(fetch("info", f"{nginx.http}/wide.aird", "--json").stdout)["spectra"] == 1600
    assert len(nginx.take_replies()) <= 3
    fetch("xic", f"{nginx.http}/wide.aird", "--mz", 700.3, "--tolerance", "20ppm")
    replies = nginx.take_replies()
    assert len(replies) <= 8 and sum(replies) < 0.02 * path.stat().st_size


def test_credentials_are_used_and_never_shown(fetch, nginx, tmp_path):
    with_password = nginx.https.replace("//", f"//reader:{SECRET}@") + "/private/{}"
    for number, url in enumerate([with_password, f"{nginx.https}/signed/{{}}?token={SECRET}"]):
        folder = tmp_path / str(number)
        folder.mkdir()
        runs = [
            fetch("info", url.format("run.aird")),
            fetch("info", url.format("old.aird"), "--json"),
            fetch("verify", url.format("run.aird")),
            fetch("convert", url.format("run.mzML"), cwd=folder),
            fetch("convert", url.format("old.aird"), "-o", folder / "old.mzML"),
            fetch("info", url.format("run.mzML"), status=1),
            fetch("convert", url.format("absent.mzML"), "-o", folder / "no.aird", status=1),
            fetch("spectrum", url.format("run.aird"), "--index", 10**6, status=1),
            fetch("info", url.format("run.aird").replace(SECRET, f"{SECRET}x"), status=1),
        ]
        assert "check the credentials" in runs[-1].stderr
        assert not any(SECRET in done.stdout + done.stderr for done in runs)
        names = sorted(file.name for file in folder.iterdir())
        assert names == ["old.mzML", "run.aird", "run.aird.json"]
        assert not any(SECRET.encode() in file.read_bytes() for file in folder.iterdir())


def test_faults_are_named(aird, fetch, nginx):
    shutil.copy(nginx.files / "old.aird", nginx.files / "alone.aird")
    for path, message in [
        ("absent.aird", "404"),
        ("whole/run.aird", "ignores range requests"),
        ("downgrade/run.aird", "from https to plain http"),
        ("alone.aird", "alone.json"),
    ]:
        error = fetch("info", f"{nginx.https}/{path}", status=1).stderr
        assert message in error and f"{nginx.https}/{path}" in error
    untrusting = aird("info", f"{nginx.https}/run.aird", env=environment(), status=1)
    assert "certificate" in untrusting.stderr and "tried" not in untrusting.stderr


def test_s3_answers_as_its_file_does(aird, nginx, s3):
    run = partial(aird, env=environment(**s3))
    assert_same_answers(run, "s3://study/day 1/ré+un%20.aird", nginx.files / "run.aird")
    for url, code in [("s3://study/absent.aird", "NoSuchKey"), ("s3://none/a", "NoSuchBucket")]:
        error = run("info", url, status=1).stderr
        assert url in error and code in error and SECRET not in error


def test_s3_settings_that_cannot_work_are_named(aird, s3):
    for name, value in [("AWS_SESSION_TOKEN", f"{SECRET}\r"), ("AWS_SECRET_ACCESS_KEY", "")]:
        done = aird("info", "s3://study/a", env=environment(**{**s3, name: value}), status=1)
        assert "AWS_" in done.stderr and SECRET not in done.stderr


def test_unsigned_requests_reach_only_what_is_public(aird, s3):
    run = partial(aird, env=environment(**s3, AWS_SKIP_SIGNATURE="true"))
    run("info", "s3://study/public.aird")
    assert "403" in run("info", "s3://study/day 1/ré+un%20.aird", status=1).stderr
