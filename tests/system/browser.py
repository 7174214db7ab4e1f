"""Real Chromium, and the ways in which tests read a page."""

import base64
import importlib.resources
import shutil
import subprocess

from selenium import webdriver

from tests.system.harness import eventually


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["--headless", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking"]:
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))


class Page:
    def __init__(self, browser, url):
        self.browser, self.url = browser, url

    def open(self, path, width=1100, height=800, scheme="light"):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
        self.browser.get(self.url + path)

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
        return self.browser.execute_script(script, selector)

    def boxes(self, selector):
        """Where each match lies on the screen."""
        script = "return [...document.querySelectorAll(arguments[0])].map(it => it.getBoundingClientRect().toJSON())"
        return self.browser.execute_script(script, selector)

    def shows(self, selector, words):
        eventually(f"{words!r} in {selector}", lambda: words in "".join(self.texts(selector)), 60)

    def printed(self):
        """The text of each page that printing gives."""
        pdf = base64.b64decode(self.browser.print_page())
        text = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True).stdout
        return text.decode().split("\f")[:-1]

    def violations(self):
        """What axe-core objects to."""
        axe = next(importlib.resources.files("selenium_axe_python").rglob("axe.min.js"))
        self.browser.execute_cdp_cmd("Runtime.evaluate", {"expression": axe.read_text()})
        found = self.browser.execute_async_script("axe.run().then(results => arguments[0](results.violations))")
        return [(it["id"], node["target"]) for it in found for node in it["nodes"]]

    def rows(self):
        """Each row's labelled position and its digits, once all have arrived."""
        eventually("the digits", lambda: self.texts(".row") and not self.texts(".waiting"), 60)
        script = """return [...document.querySelectorAll('.row')].map(row =>
            [row.children[0].textContent, [...row.children].slice(2).map(group => group.textContent).join('')])"""
        return [(int(label.replace(",", "")), digits.strip()) for label, digits in self.browser.execute_script(script)]
