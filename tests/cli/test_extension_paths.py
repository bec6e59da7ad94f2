"""Where the FMU of an ExtensionBlock may be."""

import json
import shutil
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from models import BUILD, numbers

GARAGE = Path(__file__).resolve().parents[2] / "examples" / "garage"
RUN = ("logic/Ventilation.jsonld", "--set=nCar=3", "--step=10", "--stop=10")
DIRECT = {"no_proxy": "*", "NO_PROXY": "*"}


@pytest.fixture
def point_at(costep, tmp_path):
    """Writes the logic with this hasFmuPath. The FMU is "the air/air.fmu"."""
    for folder in ("logic", "the air"):
        (tmp_path / folder).mkdir()
    shutil.copy(BUILD / "examples" / "garage" / "air.fmi3.fmu", tmp_path / "the air" / "air.fmu")
    costep("convert", "-L", GARAGE, "Garage.Ventilation", RUN[0])
    text = (tmp_path / RUN[0]).read_text()
    old = '"Garage.CarbonMonoxide.fmu"'
    assert old in text
    return lambda path: (tmp_path / RUN[0]).write_text(text.replace(old, json.dumps(path)))


@pytest.fixture
def server(tmp_path):
    """Serves "the air" on loopback. Its `requests` are the paths that were asked for."""

    class Handler(SimpleHTTPRequestHandler):
        def do_GET(self):
            self.server.requests.append(self.path)
            if not self.path.startswith("/moved"):
                return super().do_GET()
            self.send_response(302)
            local = (tmp_path / "the air" / "air.fmu").as_uri()
            self.send_header("Location", "/air.fmu" if self.path == "/moved" else local)
            return self.end_headers()

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=tmp_path / "the air")) as made:
        made.requests, made.url = [], f"http://127.0.0.1:{made.server_port}"
        threading.Thread(target=made.serve_forever, args=[0.01]).start()
        yield made
        made.shutdown()


def assert_air_ran(rows):
    assert numbers(rows, "ppm")[-1] == pytest.approx(1e6 * 3 * 4e-5 * 10 / 6000, rel=1e-3)


@pytest.mark.parametrize(
    "path",
    [
        "../the air/air.fmu",
        "..\\the air\\air.fmu",
        "{folder}/the air/air.fmu",
        "file://{folder}/the%20air/air.fmu",
        "file://localhost{folder}/the%20air/air.fmu",
        "file:{folder}/the%20air/air.fmu",
        "file:../the%20air/air.fmu",
    ],
)
def test_a_local_fmu_is_found(table, tmp_path, point_at, path):
    point_at(path.format(folder=tmp_path))
    assert_air_ran(table(*RUN))


def test_a_missing_fmu_is_named_with_its_block(costep, point_at):
    point_at("absent.fmu")
    message = costep("run", *RUN, status=2).stderr
    assert "logic/absent.fmu" in message
    assert "air" in message


def test_nothing_is_downloaded_unasked(costep, point_at, server):
    point_at(f"{server.url}/air.fmu")
    assert "--allow-download" in costep("run", *RUN, status=2, env=DIRECT).stderr
    costep("check", RUN[0], status=None, env=DIRECT)
    assert server.requests == []


@pytest.mark.parametrize("path", ["/air.fmu", "/moved"])
def test_a_download_runs_when_it_is_allowed(table, point_at, server, isolation, path):
    point_at(server.url + path)
    assert_air_ran(table(*RUN, "--allow-download", isolation, env=DIRECT))


@pytest.mark.parametrize(
    ("path", "words"), [("/absent.fmu", "404"), ("/", "zip"), ("/moved-to-a-file", "file")]
)
def test_a_bad_download_names_its_address(costep, point_at, server, path, words):
    point_at(server.url + path)
    message = costep("run", *RUN, "--allow-download", status=2, env=DIRECT).stderr
    assert words in message.partition(server.url + path)[2]
