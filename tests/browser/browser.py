"""Drives the page in headless Chromium, the way a user would.

BATTEN_CHROMIUM and BATTEN_CHROMEDRIVER name the programs where they are not on the path.
"""
import os
import shutil
import time

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

PATIENCE = 120  # seconds; only a hang reaches it
FLAGS = ["--headless", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage",
         "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-gpu-compositing",
         "--disable-accelerated-2d-canvas", "--disable-features=BackForwardCache,RenderDocument",
         "--window-size=1360,1000"]

# Runs after the next frame, since the page paints on demand.
COUNT_PIXELS = """
const [selector, name, done] = arguments;
requestAnimationFrame(() => setTimeout(() => {
  const canvas = document.querySelector(selector);
  const hex = getComputedStyle(document.documentElement).getPropertyValue(name).trim();
  const wanted = [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4)
    count += data[i + 3] > 100 && wanted.every((value, k) => Math.abs(data[i + k] - value) < 6);
  done(count);
}));
"""


def find_program(variable, *names):
    found = os.environ.get(variable) or next(filter(None, map(shutil.which, names)), None)
    assert found, f"install {names[0]}, or name it in {variable}"
    return found


def start_chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = find_program("BATTEN_CHROMIUM", "chromium", "chromium-browser")
    for flag in FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = Service(find_program("BATTEN_CHROMEDRIVER", "chromedriver"))
    driver = webdriver.Chrome(service=service, options=options)
    driver.set_script_timeout(PATIENCE)
    return driver


class Page:
    """Every look-up waits for what it seeks to be in view."""

    def __init__(self, driver, folder):
        self.driver = driver
        self.folder = folder
        self.downloads = folder / "downloads"
        self.expected_statuses = []
        driver.execute_cdp_cmd("Browser.setDownloadBehavior",
                               {"behavior": "allow", "downloadPath": str(self.downloads)})

    def open(self, daemon, route="/"):
        self.driver.get(f"{daemon.url}/#{route}")

    def until(self, condition, what="a condition"):
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            try:
                if value := condition():
                    return value
            except StaleElementReferenceException:
                pass
            time.sleep(0.03)
        raise AssertionError(f"no {what}; the page says:\n{self.text()}\n{self.console()}")

    def text(self):
        return self.driver.find_element(By.TAG_NAME, "body").text

    def all(self, selector, text=""):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].filter("
            "(e) => e.checkVisibility() && e.textContent.includes(arguments[1]))", selector, text)

    def find(self, selector, text=""):
        return self.until(lambda: self.all(selector, text), f"{selector} with '{text}'")[0]

    def click(self, text, selector="button:enabled, a, summary, label"):
        def attempt():
            element = self.find(selector, text)
            self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
            element.click()
            return True

        self.until(attempt)

    def field(self, name):
        return self.find(f"[name='{name}']")

    def set(self, **options):
        for name, value in options.items():
            field = self.field(name)
            if field.tag_name == "select":
                Select(field).select_by_value(value)
            else:
                field.clear()
                field.send_keys(f"{value}")

    def choose(self, name, content):
        path = self.folder / name
        path.write_bytes(content)
        self.find("#scan-file").send_keys(str(path))

    def fit(self):
        """Sends the form, and returns the job's id."""
        self.click("Fit", "form button:enabled")
        self.find(".job")
        return self.driver.current_url.rsplit("/", 1)[1]

    def figures(self):
        self.find(".facts")
        return {name.text: value.text for name, value in zip(self.all("dt"), self.all("dd"))}

    def pixels(self, color, selector=".picture"):
        """How many pixels of a 2D canvas have one of the style sheet's colours."""
        self.find(selector)
        return self.driver.execute_async_script(COUNT_PIXELS, selector, f"--{color}")

    def download(self, text, pattern):
        self.click(text, ".downloads button")
        return self.until(lambda: next((path.read_bytes() for path in self.downloads.glob(pattern)
                                        if path.stat().st_size), None), pattern)

    def call(self, module, function, *arguments):
        """Calls a function of one of the page's modules."""
        return self.driver.execute_async_script(
            "const [path, name, values, done] = arguments;"
            "import(path).then((m) => m[name](...values)).then(done, (e) => done(e.stack));",
            f"/page/{module}.js", function, list(arguments))

    def console(self):
        """Errors since the last look. Chromium itself logs each 4xx answer as one."""
        messages = [entry["message"] for entry in self.driver.get_log("browser")
                    if entry["level"] == "SEVERE"]
        return [message for message in messages
                if not any(f"status of {status}" in message for status in self.expected_statuses)]
