"""The workbench's runs. Each is a process with its own result folder, in which all its state is kept."""

import json
import re
import shutil
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from getcad.app.workspace import Workspace
from getcad.errors import InputError
from getcad.problem.text import parse_toml, read_bytes
from getcad.runtime import files, limits
from getcad.runtime.subprocesses import python_running

REQUEST, STATUS, SHAPE, LOG = (
    Path(".run", name) for name in ("request.json", "status.json", "shape.json", "log.txt")
)
"""In a run's folder: what it is to do, how far it is, its latest shape, and what it printed."""
_PROCESS, _QUICK_LOOK = Path(".run", "process.json"), Path(".getcad-app", "quick-look")
_RUNNER = "getcad.app.runner"
_SCENE = re.compile(r'<script id="scene" type="application/json">(.*?)</script>', re.DOTALL)


class Runs:
    """Full runs take their turns, since each uses all cores. A quick look starts at once."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._children = workspace, list[subprocess.Popen[bytes]]()
        self._spare: subprocess.Popen[bytes] | None = None
        self._is_used = False
        self.opened = set[Path]()
        """The result folders that were opened by name. Those in out/ are found without that."""

    def _folders(self) -> list[Path]:
        found = {self._workspace.root / _QUICK_LOOK, *self._workspace.root.glob("out/*/"), *self.opened}
        marks = REQUEST, "report.json", "design.json"
        own = (path for path in found if path.resolve() == path)
        return sorted(path for path in own if any((path / mark).is_file() for mark in marks))

    def _process(self, folder: Path) -> psutil.Process | None:
        """The run's process, if it lives. It may have been started before the workbench was."""
        self._children = [child for child in self._children if child.poll() is None]
        stored = self._workspace.json_at(folder / _PROCESS)
        with suppress(psutil.Error, KeyError, TypeError, ValueError):
            process = psutil.Process(stored["pid"])
            if abs(process.create_time() - stored["began"]) < 2 and _RUNNER in " ".join(process.cmdline()):
                return process
        return None

    def prepare(self) -> subprocess.Popen[bytes]:
        """The process for the next run. It loads its libraries while it waits to be told its folder."""
        if not self._spare or self._spare.poll() is not None:
            self._spare = subprocess.Popen(
                python_running(_RUNNER),
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                start_new_session=True,
            )
        return self._spare

    def close(self) -> None:
        if self._spare:
            self._spare.kill()
            self._spare.communicate()

    def _state(self, folder: Path, status: dict[str, Any]) -> str:
        """One of waiting, running, stopped, error and done."""
        if self._process(folder):
            return status["state"] if status.get("state") in ("done", "error") else "running"
        state = status.get("state", "done")
        return "stopped" if state == "running" else state

    def describe(self, folder: Path) -> dict[str, Any]:
        read = self._workspace.json_at
        status, request, report = read(folder / STATUS), read(folder / REQUEST), read(folder / "report.json")
        state, shape = self._state(folder, status), folder / SHAPE
        if state == "stopped" and status.get("state") == "running":
            status["message"] = f"It ended unexpectedly; {self._workspace.name_of(folder / LOG)} may say why."
        run: dict[str, Any] = {"id": self._workspace.name_of(folder), "name": folder.name, "state": state}
        run |= {key: request.get(key) for key in ("label", "is_quick", "problem")}
        run |= {"created": request.get("created", folder.stat().st_mtime), "passed": report.get("passed")}
        return status | run | {"shape": shape.exists() and str(shape.stat().st_mtime_ns)}

    def listing(self) -> list[dict[str, Any]]:
        """All runs, the newest first."""
        return sorted(map(self.describe, self._folders()), key=lambda run: -run["created"])

    def start_next(self) -> None:
        """Start the run that has waited longest, if none is running."""
        statuses = {path: self._workspace.json_at(path / STATUS) for path in self._folders()}
        states = {path: self._state(path, status) for path, status in statuses.items()}
        waiting = [path for path, state in states.items() if state == "waiting" and "since" in statuses[path]]
        if self._is_used and "running" not in states.values():
            self.prepare()
        if waiting and not any(
            states[path] == "running" and path.name != _QUICK_LOOK.name for path in states
        ):
            self._start(min(waiting, key=lambda path: statuses[path]["since"]))

    def _start(self, folder: Path) -> None:
        self._workspace.write_json(folder / STATUS, {"state": "running", "stage": "starting"})
        child, self._spare = self.prepare(), None
        self._children.append(child)
        self._is_used = True
        identity = {"pid": child.pid, "began": psutil.Process(child.pid).create_time()}
        self._workspace.write_json(folder / _PROCESS, identity)
        assert child.stdin
        with child.stdin:
            child.stdin.write(json.dumps([str(self._workspace.root), str(folder)]).encode())

    def add(self, problem: Path, text: str, label: str, is_quick: bool, start: Path | None) -> Path:
        """Queue a run of a problem's text, and return its folder. `start` is a result to begin from."""
        keys = parse_toml(text, problem.name)
        self._workspace.require_own_files(keys, problem.parent)
        if is_quick:
            self.stop(folder := self._workspace.inside(_QUICK_LOOK))
            shutil.rmtree(folder, ignore_errors=True)
        else:
            out, stem = self._workspace.inside("out"), files.file_stem(str(keys.get("name", problem.stem)))
            folder = next(path for n in range(1, 1 << 30) if not (path := out / f"{stem}-{n}").exists())
        request = {
            "problem": self._workspace.name_of(problem),
            "text": text,
            "label": label,
            "is_quick": is_quick,
        }
        request |= {"start": start and self._workspace.name_of(start), "created": time.time()}
        self._workspace.write_json(folder / REQUEST, request)
        self.resume(folder)
        return folder

    def resume(self, folder: Path) -> None:
        """Queue a run that has not ended. It goes on from its checkpoint, if it has one."""
        if not (request := self._workspace.json_at(folder / REQUEST)) or self._process(folder):
            raise InputError(f"{folder.name}: is not a stopped run of the workbench")
        if request.get("is_quick"):
            return self._start(folder)
        self._workspace.write_json(folder / STATUS, {"state": "waiting", "since": time.time()})
        self.start_next()

    def stop(self, folder: Path) -> None:
        if process := self._process(folder):
            with suppress(psutil.NoSuchProcess):
                process.terminate()
                for survivor in psutil.wait_procs([process], timeout=3)[1]:
                    survivor.kill()
                    survivor.wait()
        status = self._workspace.json_at(folder / STATUS)
        if status.get("state") in ("waiting", "running"):
            self._workspace.write_json(folder / STATUS, status | {"state": "stopped"})

    def figures(self, folder: Path) -> dict[str, Any]:
        """A result's report, its problem's keys, and the names of its files."""
        read, names = self._workspace.json_at, (path.name for path in folder.glob("[!.]*") if path.is_file())
        report, problem = read(folder / "report.json"), read(folder / "design.json").get("problem")
        text = read(folder / REQUEST).get("text")
        return {"report": report or None, "keys": problem, "text": text, "files": sorted(names)}

    def scene(self, folder: Path) -> Any:
        """The data of the 3D view in a result's report.html, or None."""
        with suppress(ValueError):
            page = read_bytes(self._workspace.inside(folder / "report.html"), limits.DESIGN_BYTES).decode()
            return (found := _SCENE.search(page)) and json.loads(found[1])
        return None
