"""A workbench of one's own on a free loopback port, and a Chromium to look at it with."""

import contextlib
import http.client
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from typing import NamedTuple
from urllib.parse import urlencode

PATIENCE = 600
"""Seconds. With a cold cache on a busy machine, kernels take minutes to compile."""
_TIELINE = [sys.executable, "-P", "-c", "from tieline.flowsheet.app.cli import main; main()"]
_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
]


class Answer(NamedTuple):
    status: int
    text: str
    headers: dict

    def json(self):
        return json.loads(self.text)


class Server(NamedTuple):
    port: int

    @property
    def address(self):
        return f"http://127.0.0.1:{self.port}"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)

    def request(self, method, target, body=None, headers=None):
        with contextlib.closing(self.connect()) as connection:
            connection.request(method, target, body, headers or {})
            response = connection.getresponse()
            text = response.read().decode(errors="replace")
            return Answer(response.status, text, dict(response.getheaders()))

    def get(self, route, changes=None, **parameters):
        return self.request("GET", f"/api/{route}?{urlencode(parameters | (changes or {}))}")

    def post(self, route, **form):
        return self.request("POST", f"/private/{route}", json.dumps(form))

    def open(self, content=b"", **query):
        return self.request("POST", f"/private/open?{urlencode(query)}", content)


@contextlib.contextmanager
def serving(*arguments, environment=None):
    """`tieline serve` with these arguments."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [*_TIELINE, "serve", *map(str, arguments), "--port", str(port)],
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | (environment or {}),
    ) as process:
        try:
            assert Server(port).address in process.stdout.readline()
            yield Server(port)
        finally:
            process.terminate()


def lacking_for_chromium():
    """What it would take to drive Chromium here; nothing if it can be done."""
    return [program for program in ("chromium", "chromedriver") if not shutil.which(program)]


@contextlib.contextmanager
def chromium(downloads=None):
    from selenium import webdriver

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * is_root]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        if downloads:
            options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
        service = webdriver.ChromeService(shutil.which("chromedriver"))
        with webdriver.Chrome(options, service) as driver:
            driver.set_window_size(1400, 1000)
            yield Page(driver)


class Page:
    """What a user does to a page, by CSS selectors."""

    def __init__(self, driver):
        self.driver = driver

    def find(self, selector):
        return self.until(lambda: self.driver.find_element("css selector", selector))

    def texts(self, selector):
        """Of those that can be seen."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((one) => one.checkVisibility() || one.tagName === "OPTION")
            .map((one) => one.textContent)"""
        return self.driver.execute_script(script, selector)

    def until(self, condition):
        from selenium.webdriver.support.ui import WebDriverWait

        return WebDriverWait(self.driver, PATIENCE, 0.05).until(lambda _: condition())

    def wait_for(self, selector, text=""):
        return self.until(lambda: [one for one in self.texts(selector) if text in one])[0]

    def settle(self):
        """Wait until no request is under way."""
        self.find("body[aria-busy=false]")

    def visit(self, address):
        self.driver.get(address)
        self.settle()

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def choose(self, selector, text):
        from selenium.webdriver.support.ui import Select

        Select(self.find(selector)).select_by_visible_text(text)
        self.settle()

    def type(self, selector, text, *, enter=True):
        from selenium.webdriver import Keys

        keys = Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, text, Keys.ENTER if enter else Keys.TAB
        self.find(selector).send_keys(*keys)
        self.settle()

    def table(self, selector):
        """Cells by row and column heading, as text."""
        script = """return [...document.querySelector(arguments[0] + " table").rows]
            .map((row) => [...row.cells].map((cell) => cell.textContent))"""
        header, *rows = self.driver.execute_script(script, selector)
        return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in rows}

    def complaints(self):
        """Errors of scripts and of the security policy since last asked. Refusals are not such."""
        entries = self.driver.get_log("browser")
        return [one["message"] for one in entries if one["source"] != "network"]
