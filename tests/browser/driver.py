"""A dashboard on loopback, and a browser tab that drives it as a planner would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from planner.scenario.models import FIRST_QUESTIONS, QUESTIONS

ROOT = Path(__file__).parents[2]
# The first solve on a computer compiles the solvers.
PATIENCE_MS = 240_000
_LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def chromium_path():
    names = (
        os.environ.get("QUEUEMAP_CHROMIUM", ""),
        # Without a browser's windows and their pages, a tab opens far sooner.
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    )
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def launch(playwright):
    """Without a graphics card, Chromium's emulation of one is slower than drawing directly."""
    return playwright.chromium.launch(
        executable_path=chromium_path(),
        args=["--disable-gpu", "--disable-gpu-rasterization", "--disable-software-rasterizer"],
    )


class Server:
    def __init__(
        self, home, *flags, command=(sys.executable, "-m", "planner"), cwd=ROOT, **variables
    ):
        self.environment = os.environ | variables
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.home, self.url, self.cwd = Path(home), f"http://127.0.0.1:{self.port}", cwd
        self.url += variables.get("STREAMLIT_SERVER_BASE_URL_PATH", "")
        self.log = self.home / "server.log"
        self.command = [
            *command,
            "--data-folder",
            str(home),
            "--port",
            str(self.port),
            "--no-browser",
            *flags,
        ]

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, cwd=self.cwd, env=self.environment, stdout=log, stderr=log
            )
        deadline = time.monotonic() + 90
        while time.monotonic() < deadline and self.process.poll() is None:
            try:
                _LOCAL.open(f"{self.url}/_stcore/health", timeout=2).close()
            except OSError:
                time.sleep(0.05)
            else:
                return self
        self.kill()
        raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


class Tab:
    """`page` is Playwright's. `outside` lists the requests that were aborted."""

    def __init__(self, browser, url, width=1366, height=768, locale="en-GB"):
        self.url, self.outside, self.errors = url, [], []
        self.context = browser.new_context(
            viewport={"width": width, "height": height}, reduced_motion="reduce", locale=locale
        )
        self.context.route(
            re.compile(r"^(?!https?://127\.0\.0\.1[:/]|file:|data:|blob:)"), self._abort
        )
        self.context.add_init_script(path=Path(__file__).with_name("busy.js"))
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _abort(self, route):
        self.outside.append(urlsplit(route.request.url).hostname)
        route.abort()

    def open(self, path=""):
        self.page.goto(path if path.startswith("http") else f"{self.url}/{path}")
        self.page.locator(".st-key-menu, [data-testid=stForm]").first.wait_for()
        return self.settle()

    def settle(self):
        """Wait until the script has stopped running, and check that it left no traceback."""
        self.page.wait_for_function("atRest()")
        failures = self.page.get_by_test_id("stException")
        assert not failures.count(), failures.first.inner_text()
        return self

    def go(self, title):
        self.page.locator(".st-key-menu").get_by_role("link", name=title, exact=True).click()
        expect(self.page.locator(".st-key-current-page")).to_contain_text(title, timeout=60_000)
        return self.settle()

    def click(self, name):
        label = re.compile(rf"^\s*(\w+ )?{re.escape(name)}( \w+)?\s*$")
        buttons = self.page.get_by_role("button", name=name, exact=True)
        buttons.or_(self.page.get_by_role("button", name=label)).first.wait_for()
        (buttons if buttons.count() else self.page.get_by_role("button", name=label)).first.click()
        return self.settle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))
        field.fill(str(value))
        field.press("Tab")
        return self.settle()

    def choose(self, label, option):
        box = self.page.get_by_test_id("stSelectbox").filter(has_text=label).first.locator("input")
        wanted = self.page.get_by_role("option", name=re.compile(rf"(^|: ){re.escape(option)}$"))
        # A list closes when the page scrolls or is redrawn under it.
        self.settle()
        box.scroll_into_view_if_needed()
        self.settle()
        box.click()
        wanted.click()
        return self.settle()

    def unfold(self, title):
        """What is inside moves while it unfolds, so that an early click would miss."""
        self.settle().page.locator("summary").filter(has_text=title).first.click()
        return self.settle()

    def ask(self, kind):
        """Turn to a question, whether it is offered first or among the others."""
        if kind in FIRST_QUESTIONS:
            return self.choose("Question", QUESTIONS[kind])
        self.click("Other questions").page.locator(f".st-key-ask-{kind} button").click()
        return self.settle()

    def see(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=PATIENCE_MS)
        return self

    def example(self, name="san-francisco-max-cover"):
        """Open an example from Home, by its folder and file name, and wait for its plan."""
        # Loading Streamlit's scripts afresh takes seconds.
        if self.page.url == "about:blank":
            self.open()
        else:
            self.go("Home")
        card = self.page.locator(f".st-key-example-{name} button")
        if not card.is_visible():
            self.page.locator(".st-key-more-examples summary").click()
            # The cards move while the list unfolds.
            self.settle()
        card.click()
        return self.solved()

    def solve(self):
        return self.click("Solve").solved()

    def solved(self):
        """Wait for the solve to end. Returns with its verdict and its map on screen."""
        verdicts = re.compile(
            "Proved the best|Best found|Scored as|Today's network|cannot be done|No plan was found"
        )
        expect(self.page.locator(".st-key-status")).to_contain_text(verdicts, timeout=PATIENCE_MS)
        self.map()
        return self.settle()

    @property
    def status(self):
        return self.page.locator(".st-key-status").inner_text()

    def figure(self, key):
        """With every digit, as its tooltip has it."""
        text = self.page.locator(f"[data-figure={key}] .qm-value").first.get_attribute("title")
        return float(re.match(r"[\d,.]+", text)[0].replace(",", ""))

    def map(self, number=0):
        """The frame of a map, once its layer is drawn. `window.queuemap` there tells what was."""
        drawn = self.page.wait_for_function(
            """number => {
                const frame = document.querySelectorAll("iframe[title*=folium]")[number];
                return frame?.contentWindow?.queuemap?.draws > 0 && frame;
            }""",
            arg=number,
            timeout=PATIENCE_MS,
        )
        return drawn.as_element().content_frame()

    def screenshot(self, name):
        """Pictures are kept only when QUEUEMAP_SCREENSHOTS names a folder for them."""
        if folder := os.environ.get("QUEUEMAP_SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{name}.png", animations="disabled")
        return self
