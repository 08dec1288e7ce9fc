"""nginx and an S3 server, started on loopback for the tests of remote files."""

import contextlib
import os
import shutil
import socket
import subprocess
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import pytest

NGINX_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    log_format sizes "$uri $body_bytes_sent";
    access_log access.log sizes;
    {temporary_paths}
    server {{
        listen 127.0.0.1:{http};
        listen 127.0.0.1:{https} ssl;
        ssl_certificate server.pem;
        ssl_certificate_key server.key;
        root files;
        location = /flush {{ access_log off; return 204; }}
        location /whole/ {{ alias files/; max_ranges 0; }}
        location /private/ {{ alias files/; auth_basic private; auth_basic_user_file users; }}
        location /signed/ {{ alias files/; if ($arg_token != "hunter2") {{ return 403; }} }}
        location /downgrade/ {{ return 302 http://127.0.0.1:{http}/run.aird; }}
    }}
}}
"""


def environment(**variables):
    """The caller's environment without its proxies, certificates and AWS settings."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.upper().startswith(("AWS_", "SSL_CERT")) and "PROXY" not in name.upper()
    }
    return {**kept, "AWS_EC2_METADATA_DISABLED": "true", **variables}


def free_ports(count):
    with contextlib.ExitStack() as stack:
        sockets = [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)
        ]
        return [one.getsockname()[1] for one in sockets]


@contextlib.contextmanager
def listening(command, port):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment(), **quiet) as process:
        try:
            deadline = time.monotonic() + 120
            while True:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                assert process.poll() is None and time.monotonic() < deadline, command
                time.sleep(0.05)
            yield
        finally:
            process.terminate()


def make_certificates(folder):
    """An authority, and a certificate for 127.0.0.1 that it signed."""
    request = "req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    for rest in [
        "-subj /CN=authority -keyout authority.key -out authority.pem",
        "-subj /CN=server -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key"
        " -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ]:
        command = ["openssl", *request.split(), *rest.split()]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)


@dataclass
class Nginx:
    folder: Path
    http: str
    https: str

    @property
    def files(self):
        return self.folder / "files"

    def take_replies(self):
        """The size of each reply since the last call."""
        # One process serves all requests in turn, so after this one the others are in the log.
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"{self.http}/flush"
        ).close()
        log = self.folder / "access.log"
        sizes = [int(line.split()[-1]) for line in log.read_text().splitlines()]
        log.write_text("")
        return sizes


@contextlib.contextmanager
def run_nginx(folder):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not program or not shutil.which("openssl"):
        pytest.skip("needs nginx and openssl")
    http, https = free_ports(2)
    make_certificates(folder)
    (folder / "files").mkdir()
    (folder / "users").write_text("reader:{PLAIN}hunter2\n")
    kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    paths = " ".join(f"{kind}_temp_path temporary;" for kind in kinds)
    configuration = NGINX_CONFIGURATION.format(http=http, https=https, temporary_paths=paths)
    (folder / "nginx.conf").write_text(configuration)
    with listening([program, "-p", folder, "-c", "nginx.conf", "-e", "error.log"], http):
        yield Nginx(folder, f"http://127.0.0.1:{http}", f"https://127.0.0.1:{https}")
