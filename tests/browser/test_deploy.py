"""The files in deploy/, run on loopback with only their ports, paths and sign-in changed."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from serving import TOKEN, fetch, free_port, running
from support import ROOT

DEPLOY = ROOT / "deploy"


@contextmanager
def nginx(folder, behind):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (program and shutil.which("openssl")):
        pytest.skip("nginx or openssl is not installed")
    certify = "req -x509 -nodes -subj /CN=localhost -newkey rsa:2048 -keyout key.pem"
    subprocess.run(["openssl", *certify.split(), "-out", "certificate.pem"], cwd=folder, check=True)
    port, site = free_port(), (DEPLOY / "nginx.conf").read_text()
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace(":8000", f":{behind}")
    site = site.replace("/etc/ssl/agecomp", str(folder)).replace("/var/log/nginx", str(folder))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spare = "".join(f"{kind}_temp_path {folder};" for kind in kinds)
    main = f"daemon off; pid {folder}/pid; error_log stderr notice; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ {spare}\n{site} }}")
    with running([program, "-c", str(folder / "nginx.conf")], port, "start worker"):
        yield f"https://127.0.0.1:{port}"


@contextmanager
def hub(folder):
    pytest.importorskip("jupyterhub", reason="The hub extra is not installed")
    if not shutil.which("configurable-http-proxy"):
        pytest.skip("configurable-http-proxy is not installed")
    port, config = free_port(), folder / "hub.py"
    config.write_text(f"""
load_subconfig("jupyterhub_config.py", {str(DEPLOY)!r})
c.JupyterHub.bind_url = "http://127.0.0.1:{port}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{free_port()}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{free_port()}"
c.JupyterHub.authenticator_class = "dummy"
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = "{folder}/{{username}}"
""")
    command = [sys.executable, "-m", "jupyterhub", "-f", str(config)]
    with running(command, port, "JupyterHub is now running") as server:
        yield server


def works(screen):
    screen.page.wait_for_selector("[data-drawn]")
    before = screen.sentence.inner_text()
    screen.type("design.aged", 100)
    expect(screen.sentence).not_to_have_text(before)


def test_the_dashboard_behind_tls(served, visit, tmp_path):
    with nginx(tmp_path, served.port) as address:
        screen = visit(f"{address}/?token={TOKEN}")
        works(screen)
        screen.leave()
    log = (tmp_path / "agecomp.log").read_text()
    assert "GET" in log and TOKEN not in log


def test_a_hub_behind_tls_serves_each_user_their_own(visit, tmp_path):
    def sign_in(name):
        screen = visit(address, wait="#username_input")
        screen.page.fill("#username_input", name)
        screen.page.fill("#password_input", "unused")
        screen.page.click("#login_submit")
        works(screen)
        return screen

    with hub(tmp_path) as server, nginx(tmp_path, server.port) as address:
        first, second = sign_in("first"), sign_in("second")
        assert "/user/first/" in first.page.url and "/user/second/" in second.page.url
        assert second.page.goto(f"{address}/user/first/").status in (403, 404)
        assert "kernelId" not in fetch(f"{server.root}/user/first/")[1]
        first.leave()
