"""No way in for others. Every request goes to the tests' own server."""

import http.client
import socket
import subprocess
import sys
from urllib.parse import quote, urlsplit

import psutil
import pytest
from PIL import Image

from riskcore import limits
from tools.examples import REPORTS

SOCKET = "_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
}


@pytest.fixture
def status(server, folder):
    address = urlsplit(server[1])

    def of(path="", headers=None, method="GET", body=None, token=address.path):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=120)
        connection.request(method, token + path, body, headers or {})
        with connection.getresponse() as response:
            connection.close()
            return response.status

    return of


def test_it_listens_on_loopback_only(server):
    with socket.create_server(("127.0.0.1", 0)):
        if sys.platform == "win32" and not psutil.Process().net_connections():
            pytest.skip("Wine does not list a process's sockets")
    children = psutil.Process().children()
    (process,) = [child for child in children if str(server[0]) in child.cmdline()]
    family = [process, *process.children()]  # On Windows, the first only starts the real Python.
    connections = [each for member in family for each in member.net_connections()]
    listening = [each.laddr for each in connections if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", urlsplit(server[1]).port)]


@pytest.mark.parametrize(("path", "headers", "let_in"), [("", {}, 200), (SOCKET, UPGRADE, 101)])
def test_it_needs_the_token_and_its_own_host_and_origin(status, server, path, headers, let_in):
    own = urlsplit(server[1])
    assert status(path, headers | {"Origin": f"http://{own.netloc}"}) == let_in
    for token in ("/", "/fel/", own.path[:-2] + "/"):
        assert status(path, headers, token=token) == 403
    assert status(path, headers | {"Host": f"annan.example:{own.port}"}) == 403
    for origin in ("http://annan.example", "null", f"http://127.0.0.1:{own.port + 1}"):
        assert status(path, headers | {"Origin": origin}) == 403


def test_an_upload_must_be_a_picture_within_the_limit(status, folder):
    assert status("picture", {"Content-Length": limits.UPLOAD_BYTES + 1}, "POST") == 413
    assert status("picture", {"Transfer-Encoding": "chunked"}, "POST") == 411
    assert status("picture", method="POST", body=b"<svg><script/></svg>") == 400
    assert not list(folder.iterdir())


def test_it_serves_nothing_from_outside_the_folder(status, folder):
    outside = folder.parent / "utanför.png"
    for file in (outside, folder / "inne.png"):
        Image.new("RGB", (4, 4)).save(file)
    (folder / "text.txt").write_bytes(b"x")
    assert status("picture?name=inne.png") == 200
    for name in ("../utanför.png", "..\\utanför.png", str(outside), "text.txt"):
        assert status(f"picture?name={quote(name)}") == 404
    assert status("file/text.txt") == 404
    if sys.platform != "win32":  # There a link needs admin rights.
        (folder / "paket.zip").symlink_to(outside)
        assert status("picture?name=paket.zip") == status("file/paket.zip") == 404


def test_the_other_commands_do_not_import_the_page():
    code = (
        "import sys, riskcore.cli.run, riskcore.cli.watch, riskcore.cli.workspace\n"
        "for arguments in (['--help'], ['check', sys.argv[1]]):\n"
        "    try: riskcore.cli.app(arguments)\n"
        "    except SystemExit as end: assert not end.code\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", code, REPORTS / "kniven"], encoding="utf-8"
    )
    assert not {"riskcore.page", "nicegui", "fastapi", "uvicorn"} & set(loaded.split())
