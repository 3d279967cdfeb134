"""The files in deploy/, run on loopback with only ports, paths, waits and sign-in changed."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from screen import DRAWN
from serving import PATIENCE, TOKEN, fetch, free_port, running, wait_until
from support import ROOT

DEPLOY = ROOT / "deploy"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")

pytestmark = pytest.mark.skipif(
    not (NGINX and shutil.which("openssl")), reason="nginx or openssl is not installed"
)


def make_certificate(folder):
    request = "openssl req -x509 -nodes -subj /CN=localhost -newkey rsa:2048"
    files = "-keyout key.pem -out certificate.pem"
    subprocess.run([*request.split(), *files.split()], cwd=folder, check=True)


@contextmanager
def nginx(folder, behind):
    """The address of nginx, in front of the port `behind`."""
    make_certificate(folder)
    port = free_port()
    site = (DEPLOY / "nginx.conf").read_text()
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}")
    site = site.replace(":8000", f":{behind}")
    site = site.replace("/etc/ssl/agecomp", str(folder))
    site = site.replace("/var/log/nginx", str(folder))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    config = folder / "nginx.conf"
    config.write_text(f"""
daemon off;
pid {folder}/pid;
error_log stderr notice;
events {{}}
http {{
{scratch}
{site}
}}
""")
    with running([NGINX, "-c", str(config)], port, "start worker"):
        yield f"https://127.0.0.1:{port}"


def hub(folder):
    pytest.importorskip("jupyterhub", reason="The hub extra is not installed")
    if not shutil.which("configurable-http-proxy"):
        pytest.skip("configurable-http-proxy is not installed")
    port = free_port()
    config = folder / "hub.py"
    config.write_text(f"""
load_subconfig("jupyterhub_config.py", {str(DEPLOY)!r})
c.JupyterHub.bind_url = "http://127.0.0.1:{port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{free_port()}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{free_port()}"
c.JupyterHub.authenticator_class = "dummy"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/{{username}}"
c.Spawner.start_timeout = c.Spawner.http_timeout = {PATIENCE}
c.Spawner.args = ["--StandaloneProxyServer.timeout={PATIENCE}"]
""")
    command = [sys.executable, "-m", "jupyterhub", "-f", str(config)]
    return running(command, port, "JupyterHub is now running")


def check_that_it_answers(screen):
    screen.wait_for(DRAWN)
    with screen.new_answer():
        screen.type("design.aged", 100)


def test_the_dashboard_behind_tls(visit, serve, started, tmp_path):
    address = started.enter_context(nginx(tmp_path, serve().port))
    screen = visit(f"{address}/?token={TOKEN}")
    check_that_it_answers(screen)
    screen.leave()
    # nginx logs a request only when it ends.
    log = tmp_path / "agecomp.log"
    wait_until(lambda: "GET / 200" in log.read_text() and "/channels" in log.read_text())
    assert TOKEN not in log.read_text()


def test_a_hub_behind_tls_serves_each_user_their_own(visit, started, tmp_path):
    server = started.enter_context(hub(tmp_path))
    address = started.enter_context(nginx(tmp_path, server.port))

    def sign_in(name, page):
        screen = visit(f"{address}/{page}", wait="#username_input")
        screen.page.fill("#username_input", name)
        screen.page.fill("#password_input", "unused")
        screen.page.click("#login_submit")
        return screen

    first = sign_in("first", "")
    check_that_it_answers(first)
    assert "/user/first/" in first.page.url
    second = sign_in("second", "hub/home")  # From there no second server is started.
    second.wait_for("a[href*='/spawn/second']")
    assert second.page.goto(f"{address}/user/first/").status in (403, 404)
    assert "kernelId" not in fetch(f"{server.root}/user/first/").text
