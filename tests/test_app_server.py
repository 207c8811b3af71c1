"""The workbench's server, on a port of its own: its guards, its working folder, and its runs."""

import http.client
import json
import os
import socket
import threading
import time
from urllib.parse import urlencode

import psutil
import pytest
import uvicorn

from getcad.app import uploads
from getcad.app.server import application
from getcad.app.workspace import Workspace
from getcad.model.model import model_of
from pipelines import clicking
from tests.helpers import BEAM_TOML, ROOT, design_of, problem, struts

TOKEN = "a-token"


class Client:
    def __init__(self, root, port):
        self.root, self.port = root, port

    def request(self, method, route, body=None, headers=(), **query):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, f"{route}?{urlencode({'token': TOKEN} | query)}", body, dict(headers))
        reply = connection.getresponse()
        return reply.status, reply.read(), reply.headers

    def ask(self, name, path="", status=200, **more):
        found, body, _ = self.request("POST", f"/api/{name}", json.dumps({"path": path} | more))
        assert found == status, body
        return json.loads(body)

    def wait_for(self, is_reached):
        for _ in range(1500):
            if is_reached(runs := self.ask("runs")):
                return runs
            time.sleep(0.1)
        raise AssertionError(runs)


@pytest.fixture
def client(tmp_path):
    (root := tmp_path.resolve() / "work").mkdir()
    (root / "beam.toml").write_text(BEAM_TOML)
    (tmp_path / "secret.toml").write_text("secret = 1")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        server = uvicorn.Server(
            uvicorn.Config(application(Workspace(root), None, TOKEN, port), log_config=None)
        )
        (thread := threading.Thread(target=server.run, args=([listener],))).start()
        yield Client(root, port)
        server.should_exit = True
        thread.join()


@pytest.mark.parametrize(
    "method, route", [("GET", "/"), ("POST", "/api/folder"), ("POST", "/upload"), ("GET", "/download")]
)
def test_every_route_needs_the_token_and_its_own_host_and_origin(client, method, route):
    def status(headers=(), **query):
        return client.request(
            method, route, '{"path": ""}', headers, name="a.toml", path="beam.toml", **query
        )[0]

    assert status(token="") == status(token="wröng") == 403
    assert status({"Host": f"example.invalid:{client.port}"}) == status({"Host": "127.0.0.1"}) == 403
    assert status({"Origin": "http://example.invalid"}) == status({"Origin": "null"}) == 403
    assert sorted(path.name for path in client.root.iterdir()) == ["beam.toml"]
    assert status({"Origin": f"http://127.0.0.1:{client.port}"}) == 200


def test_the_command_listens_on_the_loopback_alone_and_prints_a_fresh_token(tmp_path, cli):
    with clicking.workbench(tmp_path) as first, clicking.workbench(tmp_path) as second:
        listening = [
            f"http://{c.laddr.ip}:{c.laddr.port}/"
            for child in psutil.Process().children()
            for c in child.net_connections()
            if c.status == psutil.CONN_LISTEN
        ]
        assert sorted(listening) == sorted(address.partition("?")[0] for address in (first, second))
        assert first.startswith("http://127.0.0.1:") and first[-30:] != second[-30:]
        taken = cli("app", "--port", first.split(":")[2].partition("/")[0])
    assert taken.code == 2 and "choose another" in taken.err and "no such file" in cli("app", "a.step").err


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_nothing_outside_the_working_folder_is_read_or_written(client):
    outside = client.root.parent
    (client.root / "link").symlink_to(outside)
    (client.root / "linked.toml").symlink_to(outside / "secret.toml")
    for path in ("../secret.toml", str(outside / "secret.toml"), "link/secret.toml", "linked.toml"):
        for name in ("open", "save", "check", "run", "figures"):
            assert "outside the working folder" in client.ask(name, path, 400, text="a = 1")["error"]
        assert client.request("GET", "/download", path=path)[0] == 400
        text = BEAM_TOML + f"\n[[void]]\nwhere = {{ file = {json.dumps(path)} }}\n"
        assert "outside" in client.ask("check", "beam.toml", text=text)["mistakes"][0]["message"]
        assert "outside" in client.ask("run", "beam.toml", 400, text=text)["error"]
    assert client.request("POST", "/upload", b"a = 1", name="a.toml", folder="link")[0] == 400
    for name in ("../../secret.toml", "linked.toml"):
        stored = json.loads(client.request("POST", "/upload", b"a = 1", name=name)[1])["path"]
        assert (client.root / stored).resolve().parent == client.root
    (client.root / "out").symlink_to(outside)
    client.ask("run", "beam.toml", 400, text=BEAM_TOML)
    assert sorted(path.name for path in outside.iterdir()) == ["secret.toml", "work"]
    assert (outside / "secret.toml").read_text() == "secret = 1"


def test_uploads_have_limits_replace_nothing_and_come_back_only_as_attachments(client, monkeypatch):
    monkeypatch.setitem(uploads._LIMITS, ".stl", 10)

    def upload(name, body):
        status, reply, _ = client.request("POST", "/upload", body, name=name)
        return json.loads(reply).get("path", status)

    assert upload("a.stl", b"x" * 11) == upload("a.stl", iter([b"x" * 6, b"x" * 6])) == 413
    assert upload("a.py", b"x") == upload("a.html", b"x") == 400
    assert [upload("a.stl", body) for body in (b"one", b"two", b"one")] == ["a.stl", "a-2.stl", "a.stl"]
    assert sorted(path.name for path in client.root.iterdir()) == ["a-2.stl", "a.stl", "beam.toml"]
    assert client.request("GET", "/download", path="a.stl")[2]["content-disposition"].startswith("attachment")
    assert "a.stl: " in client.ask("open", "a.stl", 400)["error"]
    assert client.request("POST", "/api/save", "[")[0] == 400 and client.ask("_lifespan", status=404)


def test_a_draft_survives_and_no_save_undoes_another_programs(client):
    path, mine, theirs = client.root / "beam.toml", BEAM_TOML + "# mine\n", BEAM_TOML + "# theirs\n"
    history = {"past": [BEAM_TOML], "text": mine, "future": []}
    client.ask("draft", "beam.toml", history=history, saved=BEAM_TOML)
    assert client.ask("open", "beam.toml")["history"] == history and path.read_text() == BEAM_TOML
    path.write_bytes(theirs.replace("\n", "\r\n").encode())
    assert "another program" in client.ask("save", "beam.toml", 400, text=mine, saved=BEAM_TOML)["error"]
    assert client.ask("open", "beam.toml")["history"] == {
        "past": [BEAM_TOML, mine],
        "text": theirs,
        "future": [],
    }
    client.ask("save", "beam.toml", text=mine, saved=theirs)
    assert path.read_bytes() == mine.replace("\n", "\r\n").encode()


def test_the_real_checks_name_key_and_line_and_an_unfinished_problem_is_still_drawn(client):
    text = '[domain]\nsize = [60, 30]\nthickness = "6 kg"\n'
    text += '[[load]]\nwhere = { face = "x_max" }\nforce = [0, "abc"]\n'
    found = client.ask("check", "beam.toml", text=text)
    named = {(each["key"], each["line"]) for each in found["mistakes"]}
    assert named == {("domain.thickness", 3), ("material", None), ("load[1].force[2]", 6)}
    (place,), shapes = found["scene"]["places"], found["scene"]["shapes"]
    assert {x for x, _ in place["dots"]} == {60} and len(shapes["features"]) == 4
    assert client.ask("check", "beam.toml", text=text, digest=shapes["digest"])["scene"]["shapes"] is None
    assert client.ask("check", "beam.toml", text="a = 1\nb = ")["mistakes"][0]["line"] == 2


@pytest.mark.parametrize(
    "text",
    [
        "domain = 3",
        "units = []\n[domain]\nsize = [9, 9]",
        "region = 1\nload = 2\nsolid = [1, { where = 'a' }]\n[domain]\nsize = [9, nan]",
        "void = { where = { box = [[1, 1, 1], [2, 2, 2]] } }\ndomain.size = [9, 9]",
        "support = [{ where.hole = [1, 2] }, { where.body = 'a' }, { where = {} }]\ndomain.size = [9, 9]",
        "region.a.point = 2020-01-01\nmanufacturing.extrude = 'z'\ndomain = {size = [9, 9], thickness = 1}",
        '[domain]\nfile = "a\\u0000.step"\nkeep = 5',
    ],
)
def test_any_text_gets_an_answer(client, text):
    assert client.ask("check", "beam.toml", text=text)["mistakes"]


def test_a_results_problem_names_its_material_without_the_tables_figures(client):
    given = problem(
        material={
            "name": "Ti-6Al-4V",
            "yield_strength": 700,
            "young_modulus": None,
            "poisson_ratio": None,
            "density": None,
        }
    )
    design_of(model_of(given).resolved(), struts(([0, 15], [60, 15], 9))).save(
        client.root / "r" / "design.json"
    )
    assert client.ask("open", "r")["keys"]["material"] == {"name": "Ti-6Al-4V", "yield_strength": 700}


def test_a_result_of_a_release_opens_with_its_problem(client):
    (folder := client.root / "old").mkdir()
    (folder / "design.json").write_bytes((ROOT / "tests" / "stored" / "design-2ca2603.json").read_bytes())
    opened = client.ask("open", "old")
    assert (opened["result"], opened["path"]) == ("old", "old/problem.toml") and opened["keys"]["load"]
    assert [run["state"] for run in client.ask("runs")] == ["done"]


@pytest.mark.slow
def test_runs_take_turns_and_one_that_is_stopped_or_killed_resumes(client):
    long = BEAM_TOML.replace("max_iterations = ", "max_iterations = 20000 # ")
    first, second = (client.ask("run", "beam.toml", text=text)["id"] for text in (long, BEAM_TOML))
    folder = client.root / first
    runs = client.wait_for(
        lambda runs: runs[1]["shape"] and "figures" in runs[1] and (folder / "checkpoint.npz").exists()
    )
    assert [run["state"] for run in runs] == ["waiting", "running"] and client.ask("shape", first)["image"]
    client.ask("stop", second)
    psutil.Process(json.loads((folder / ".run" / "process.json").read_text())["pid"]).kill()
    killed = client.wait_for(lambda runs: runs[1]["state"] == "stopped")[1]
    assert "unexpectedly" in killed["message"]
    for run in (first, second):
        client.ask("resume", run)
    resumed = client.wait_for(lambda runs: "figures" in runs[1])[1]
    assert int(resumed["figures"].split()[1].rstrip(",")) > 1
    client.ask("stop", first)
    runs = client.wait_for(lambda runs: runs[0]["state"] == "done")
    assert (
        runs[0]["passed"]
        and runs[1]["state"] == "stopped"
        and "beam.dxf" in client.ask("figures", second)["files"]
    )
