"""Runs glwitness, and drives its pages in headless Chromium."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

BUILD = Path(os.environ.get("GLWITNESS_BUILD", Path(__file__).resolve().parents[3] / "build"))
GLWITNESS = BUILD / "bin/glwitness"
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><b id=planted>&amp;"
PATIENCE_SECONDS = int(os.environ.get("GLWITNESS_PATIENCE", 90))
# The faulty drivers count copies, so they must see every call, and no snapshot from the cache.
ENVIRONMENT = {**os.environ, "LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "llvmpipe", "BROWSER": "true",
               "GLWITNESS_CACHE_SIZE": "0"}


def faulty(fault):
    return str(BUILD / f"tests/faulty/{fault}.json")


def glwitness(*arguments, **variables):
    return subprocess.run([GLWITNESS, *arguments], capture_output=True, text=True, timeout=300,
                          env={**ENVIRONMENT, **variables})


def capture(trace, *program, **variables):
    finished = glwitness("capture", "-o", trace, "--", BUILD / "tests/gl-programs", *program, **variables)
    assert finished.returncode == 0, finished.stderr
    return trace


def calls_matching(trace, pattern):
    return [int(line.split()[0]) for line in glwitness("dump", trace, "--grep", pattern).stdout.splitlines()]


@contextlib.contextmanager
def inspector(*arguments, **variables):
    """Gives the address of a server, which is ended afterwards."""
    with subprocess.Popen([GLWITNESS, "inspect", *arguments], stdout=subprocess.PIPE, text=True,
                          env={**ENVIRONMENT, **variables}) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
        finally:
            server.kill()


@contextlib.contextmanager
def chromium(width=1366, height=768, scale=1):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    # The sandbox cannot start as root, or in most containers, and the pages are our own.
    options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as browser:
        screen = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        yield browser


def pane(title):
    return f'.pane[data-title="{title}"]'


class TraceTest(unittest.TestCase):
    """Has a trace of the program known_texels, whose third copy is the one that faults strike."""

    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.trace = capture(cls.folder / "known.glw", "known_texels")
        cls.copies = calls_matching(cls.trace, "^glCopyTex")


class BrowserTest(TraceTest):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.browser = cls.enterClassContext(chromium())

    def tearDown(self):
        # A refusal by the server is logged too, but some tests call for one.
        complaints = [entry for entry in self.browser.get_log("browser") if entry["source"] != "network"]
        self.assertEqual(complaints, [])

    def open(self, address):
        self.browser.get("about:blank")
        self.browser.get(address)

    def view(self, **place):
        self.open(self.address + "#" + "&".join(f"{key}={value}" for key, value in place.items()))

    def eventually(self, attempt):
        """Repeats `attempt` until it raises no more, as the page answers in its own time."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return attempt()
            except (AssertionError, NoSuchElementException, StaleElementReferenceException):
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.05)

    def find(self, selector):
        return self.eventually(lambda: self.browser.find_element(By.CSS_SELECTOR, selector))

    def texts(self, selector):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((found) => found.textContent)", selector)

    def expect(self, selector, text):
        self.eventually(lambda: self.assertIn(text, "\n".join(self.texts(selector))))

    def expect_all(self, selector, texts):
        self.eventually(lambda: self.assertEqual(self.texts(selector), [str(text) for text in texts]))

    def rows(self, table):
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map((row) => "
            "[...row.cells].map((cell) => cell.textContent))", f'table[aria-label^="{table}"] tbody tr')

    def expect_row(self, table, row):
        self.eventually(lambda: self.assertIn(row, self.rows(table)))

    def edit_shader(self, change):
        """Gives the last shader on the page the text that `change` makes of its own."""
        if not self.texts("textarea"):
            path = '(//button[.="Edit"])[last()]'
            self.eventually(lambda: self.browser.find_element(By.XPATH, path).click())
        area = self.find("textarea")
        text = change(area.get_property("value"))
        self.browser.execute_script("arguments[0].value = arguments[1]", area, text)
        self.click_text("Apply")

    def expect_edited(self, is_edited):
        self.eventually(lambda: self.assertEqual("edited" in "".join(self.texts(".panel h2")), is_edited))

    def expect_texel(self, title, place, values):
        self.expect(f"{pane(title)} .place", place)
        self.expect_all(f"{pane(title)} .value b", values)

    def click(self, selector):
        self.eventually(lambda: self.browser.find_element(By.CSS_SELECTOR, selector).click())

    def click_text(self, text):
        path = f'//*[self::a or self::button or self::summary][starts-with(normalize-space(), "{text}")]'
        self.eventually(lambda: self.browser.find_element(By.XPATH, path).click())

    def choose(self, menu, label):
        self.eventually(lambda: Select(self.find(f'select[name="{menu}"]')).select_by_visible_text(label))

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def point(self, title, right=0, down=0):
        """Starts a gesture, this many pixels from the middle of a picture."""
        stage = self.find(f"{pane(title)} .stage")
        actions = webdriver.ActionChains(self.browser, duration=0)
        return actions.move_to_element_with_offset(stage, right, down)

    def colors(self, title, right=0, down=0, count=1):
        """A row of the pixels that a pane has drawn, from its middle."""
        flat = self.browser.execute_script(
            """const [canvas, right, down, count] = arguments;
            const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
            copy.drawImage(canvas, 0, 0);
            const [x, y] = [canvas.width / 2 + right, canvas.height / 2 + down];
            return [...copy.getImageData(x, y, count, 1).data];""",
            self.find(f"{pane(title)} canvas"), right, down, count)
        return [tuple(flat[start:start + 3]) for start in range(0, len(flat), 4)]

    def expect_color(self, title, color, right=0, down=0):
        self.eventually(lambda: self.assertEqual(self.colors(title, right, down), [color]))

    def assert_no_markup_ran(self):
        self.assertEqual(self.texts("#planted, img[src=x]"), [])
        self.assertNotEqual(self.browser.title, "run")
