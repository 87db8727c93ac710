"""`optlib run --watch`, as a real process, with its page in a real browser."""

import http.client
import json
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlsplit

import psutil
import pytest
from filelock import FileLock
from playwright.sync_api import expect

from tests.end_to_end.harness import (
    OPTLIB,
    Folder,
    append,
    descendants,
    own_copy_of_optlib,
    wait_until,
)
from tests.report.conftest import browser  # noqa: F401

# One variable, so that there is no map to draw.
LINE = "variables: {x: [0, 10]}\nminimize: (x - 3)^2 + 1\n"
OWN_SOLVER = {
    "problems/line.yaml": LINE,
    "studies/study.yaml": (
        "problems: [../problems/line.yaml]\nstarts: [[8]]\n"
        "methods: {mine: {solver: ../code/mine.py:solve}}\n"
    ),
    "code/mine.py": "from steps import step\n\ndef solve(problem, x0):\n    return step(x0)\n",
    "code/steps.py": "def step(x):\n    return x - 1\n",
}
HANGS = """\
import pathlib, time

def step(x):
    pathlib.Path("hanging").touch()
    time.sleep(1000)
"""
WITHOUT_FORK = """\
import optlib.isolation.supervisor
optlib.isolation.supervisor.CAN_FORK = False
from optlib.cli.main import main
main()
"""


class Watching:
    def __init__(self, folder, arguments, command):
        self.folder = folder
        self._log = folder.root.parent / "terminal.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "run", "--watch", *arguments],
                cwd=folder.root,
                env=os.environ | folder.env,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.until(lambda: "http" in self.terminal)
        self.address = re.search(r"http://\S+", self.terminal)[0]

    @property
    def terminal(self):
        return self._log.read_text()

    def until(self, condition):
        def is_met():
            assert self.process.poll() is None, self.terminal
            return condition()

        wait_until(is_met)

    def get(self, path, host=None):
        connection = http.client.HTTPConnection(urlsplit(self.address).netloc, timeout=60)
        connection.request("GET", path, headers={"Host": host} if host else {})
        return connection.getresponse()

    def page(self, study="study"):
        return self.get(f"/{study}/report.html").read().decode()

    def state(self):
        with self.get("/.events") as events:
            return json.loads(events.readline().removeprefix(b"data: "))

    def shows(self, text, study="study"):
        """Returns when the run that made it has ended."""
        self.until(lambda: text in self.page(study) and not self.state()["is_working"])
        assert self.state()["error"] is None

    def fails(self, text):
        self.until(lambda: text in (self.state()["error"] or "") and text in self.terminal)

    def finds(self, best):
        self.until(lambda: f"best f = {best};" in self.terminal and not self.state()["is_working"])

    def end(self, request=signal.SIGTERM, send=os.kill):
        family = descendants(self.process)
        send(self.process.pid, request)
        assert self.process.wait(60) == 0
        assert "Traceback" not in self.terminal
        return family


@pytest.fixture
def watch():
    started = []

    def start(folder, *arguments, command=OPTLIB):
        started.append(Watching(folder, arguments, command))
        return started[-1]

    yield start
    for watching in started:
        watching.process.terminate()
        watching.process.wait(60)


def is_alive(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def is_unlocked(folder):
    with FileLock(folder.root / "results/.store/project.lock", timeout=0) as lock:
        return lock.is_locked


def save_by_rename(folder, name, text):
    """As Vim does: for a moment there is no file."""
    file = folder.root / name
    file.rename(f"{file}~")
    folder.write(f"{name}.new", text)
    (folder.root / f"{name}.new").rename(file)


def test_the_open_page_follows_edits_and_shows_errors(browser, project, watch):  # noqa: F811
    study = (project.root / "studies/study.yaml").read_text()
    watching, page, faults = watch(project), browser.new_page(), []
    expect.set_options(timeout=120_000)
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.goto(watching.address)
    expect(page.locator("h1")).to_have_text("First title")
    page.wait_for_load_state()
    page.evaluate("document.fonts.ready.then(() => scrollTo({top: 2000, behavior: 'instant'}))")

    for draft in ("Draft 1", "Draft 2", "Other title"):
        save_by_rename(project, "studies/study.yaml", study.replace("First title", draft))
    expect(page.locator("h1")).to_have_text("Other title")
    page.wait_for_function("document.readyState == 'complete' && scrollY == 2000")

    alert = page.get_by_role("alert")
    append(project.root / "studies/study.yaml", "<b>bold</b>: 1\n")
    expect(alert).to_contain_text("<b>bold</b>")
    expect(alert).to_contain_text("study.yaml:8")
    assert alert.locator("b").count() == 0
    assert page.locator("h1").text_content() == "Other title"
    watching.fails("study.yaml:8")

    project.edit("studies/study.yaml", "<b>bold</b>: 1\n", "")
    expect(alert).to_be_hidden()
    project.write("templates/custom.css", "h1 { color: rgb(1, 2, 3) }")
    expect(page.locator("h1")).to_have_css("color", "rgb(1, 2, 3)")
    watching.shows("rgb(1, 2, 3)")
    assert is_unlocked(project)
    assert faults == []

    served = watching.page()
    watching.end()
    expect(page.locator("#optlib-status")).to_have_text("The watch has ended")
    page.close()
    on_disk = project.page()
    assert served.startswith(on_disk) and "EventSource" in served and "EventSource" not in on_disk
    assert "up to date" in project.optlib("run", "--dry-run").stdout
    (project.root / "reports/study/report.html").unlink()
    assert project.run(report=True) == 0
    assert project.page() == on_disk


def test_files_that_do_not_exist_yet_are_waited_for(browser, tmp_path, watch):  # noqa: F811
    folder = Folder(tmp_path / "empty")
    watching, page = watch(folder), browser.new_page()
    expect.set_options(timeout=120_000)
    page.goto(watching.address)
    expect(page.get_by_role("alert")).to_contain_text("there is no study file here")
    folder.write("studies/study.yaml", "problems: [../problems/*]\nstarts: ../../far/starts.csv\n")
    watching.fails("no problem file matches")
    folder.write("problems/line.yaml", LINE)
    watching.fails("starts.csv")
    folder.write("../far/starts.csv", "x\n1\n")
    expect(page.locator("h1")).to_have_text("study")
    page.close()

    folder.write("problems/second_line.yaml", LINE)
    watching.shows("second_line")
    folder.write(
        "studies/<i>.yaml", "title: Another\nproblems: [../problems/line.yaml]\nstarts: [[1]]"
    )
    watching.shows("Another", "%3Ci%3E")
    assert re.findall(r">([^>]*)</a>", watching.get("/").read().decode()) == ["&lt;i&gt;", "study"]


def test_the_text_its_bibliography_and_its_images_are_watched(project, watch):
    def drawing(colour):
        shape = f'<rect width="9" height="9" fill="{colour}"/>'
        return f'<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">{shape}</svg>'

    append(project.root / "studies/study.yaml", "text: text.md\nbibliography: refs.bib\n")
    project.write("studies/refs.bib", "@book{a, author={Ada Byron}, title={Notes}, year=1843}")
    project.write("studies/text.md", "See @a.\n\n![A sketch](art/sketch.svg)\n")
    watching = watch(project)
    watching.fails("there is no image")
    project.write("studies/art/sketch.svg", drawing("#123456"))
    watching.shows("Byron")
    before = watching.page()
    project.write("studies/art/sketch.svg", drawing("#abcdef"))
    watching.until(lambda: watching.page() != before)
    project.edit("studies/refs.bib", "Byron", "Lovelace")
    watching.shows("Lovelace")
    append(project.root / "studies/text.md", "\n{{no_such.best}}\n")
    watching.fails("text.md:5")
    project.edit("studies/text.md", "no_such", "area")
    project.edit("studies/text.md", "See", "Consult")
    watching.shows("Consult")
    watching.end()
    assert "up to date" in project.optlib("run", "--dry-run").stdout


def test_edited_python_is_run_afresh_and_cannot_end_the_watch(tmp_path, watch):
    folder = Folder(tmp_path / "own", OWN_SOLVER)
    watching = watch(folder)
    watching.finds(17)
    folder.write("code/steps.py", HANGS)
    watching.until((folder.root / "hanging").exists)
    hanging = descendants(watching.process)
    folder.write("amount.txt", "2")
    folder.write("code/steps.py", "def step(x):\n    return x - int(open('amount.txt').read())\n")
    watching.finds(10)
    assert hanging and not any(map(is_alive, hanging))
    folder.write("amount.txt", "3")  # only the worker has read it
    watching.finds(5)
    folder.write("code/steps.py", "import glob\nstep = lambda x: x - len(glob.glob('w/*/a'))\n")
    folder.write("w/first/b", "")
    watching.finds(26)
    folder.write("w/first/a", "")  # only the worker has listed it
    watching.until(lambda: watching.terminal.count("best f = 17;") == 2)

    folder.write("code/model.py", "import os\nos.abort()\nproblem = None\n")
    folder.edit("studies/study.yaml", "../problems/line.yaml", "../code/model.py:problem")
    watching.fails("SIGABRT")
    model = (
        "import optlib\nfrom offset import OFFSET\n"
        "open('code/loads.log', 'a').write('.')\n"
        "problem = optlib.build_problem(\n"
        "    variables={'x': (0, 10)}, minimize=lambda x: float(x[0]) + OFFSET\n)\n"
    )
    folder.write("code/model.py", model)
    watching.fails("offset")
    for offset in (100, 200):
        folder.write("code/offset.py", f"OFFSET = {offset}\n")
        watching.finds(offset + 7)
    watching.end()
    assert "up to date" in folder.optlib("run", "--dry-run").stdout


@pytest.mark.parametrize(
    ("request_", "send"), [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill)]
)
def test_ending_it_in_a_run_leaves_no_process_and_no_lock(tmp_path, watch, request_, send):
    folder = Folder(tmp_path / "own", OWN_SOLVER | {"code/steps.py": HANGS})
    watching = watch(folder)
    watching.until((folder.root / "hanging").exists)
    family = watching.end(request_, send)
    assert len(family) >= 4  # the run, Snakemake, its job and the worker
    assert not any(map(is_alive, family))
    assert is_unlocked(folder)


def test_only_reports_are_served_and_only_to_this_machine(project, watch, tmp_path):
    opened = tmp_path / "opened.txt"
    project.env["BROWSER"] = f"sh -c 'echo %s > {opened}'"
    project.write("reports/unwatched/report.html", "private")
    (project.root / "reports/study/out.csv").symlink_to(project.root / "code/mine.py")
    watching = watch(project, "--open")
    watching.shows("First title")
    watching.until(lambda: opened.exists() and opened.read_text().strip() == watching.address)

    sockets = psutil.Process(watching.process.pid).net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    pdf = (project.root / "reports/study/report.pdf").read_bytes()
    assert watching.get("/study/report.pdf", host="localhost:8000").read() == pdf
    for path in ("/", "/.events", "/study/report.html"):
        assert watching.get(path, host="localhost.example").status == 403
    for path in (
        *("/study/", "/study/figures/", "/study/out.csv", "/study/.optlib-files.json"),
        *("/study/../../code/mine.py", "/study/%2e%2e/%2e%2e/code/mine.py", "/code/mine.py"),
        *(f"/study/{tmp_path}/opened.txt", "/unwatched/report.html", "/study/%00"),
    ):
        assert watching.get(path).status == 404, path


def test_an_optlib_that_has_changed_is_loaded_again(tmp_path, watch):
    folder = Folder(tmp_path / "own", OWN_SOLVER)
    checkout = own_copy_of_optlib(folder, tmp_path)
    watching = watch(folder)
    watching.finds(17)
    append(checkout / "optlib/report/composition.py", "_MONTHS = 'Brumaire ' * 12\n")
    append(folder.root / "studies/study.yaml", "# saved\n")
    watching.shows("Brumaire")


def test_it_works_without_fork_and_retries_failed_runs_once(tmp_path, watch):
    fails = "def step(x):\n    open('calls', 'a').write('.')\n    raise ValueError\n"
    folder = Folder(tmp_path / "own", OWN_SOLVER | {"code/steps.py": fails})
    assert folder.run() == 1
    folder.write("signal.py", "raise SystemExit")  # it must not hide Python's own
    watching = watch(folder, "--retry-failed", command=[sys.executable, "-P", "-c", WITHOUT_FORK])
    watching.shows("mine")
    append(folder.root / "studies/study.yaml", "introduction: New words.\n")
    watching.shows("New words.")
    assert (folder.root / "calls").read_text() == ".."
    watching.end()


@pytest.mark.parametrize("other", ["--dry-run", "--json", "--no-report", "--profile=nowhere"])
def test_what_no_edit_can_mend_is_refused(fresh, other):
    refusal = fresh.optlib("run", "--watch", other, status=2)
    assert other.removeprefix("--profile=") in refusal.stderr
    assert not (fresh.root / "results").exists()
