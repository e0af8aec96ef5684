"""Drives headless Chromium through chromedriver, by the WebDriver protocol."""
import json
import os
import re
import shutil
import subprocess
import tempfile
import urllib.error
import urllib.request
from pathlib import Path

from harness import PATIENCE, eventually

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage""".split()


def is_installed():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


class Browser:
    def __init__(self, width=1280, height=800, scale=1):
        self.scratch = tempfile.TemporaryDirectory(prefix="amphi-browser-", ignore_cleanup_errors=True)
        log = Path(self.scratch.name) / "driver.log"
        with open(log, "w") as file:
            self.driver = subprocess.Popen(["chromedriver", "--port=0"], stdout=file, stderr=file)
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            port = eventually(
                lambda: re.search(r"successfully on port (\d+)\.", log.read_text()), log.read_text
            )
            self.url = f"http://127.0.0.1:{port[1]}/session"
            flags = [
                *FLAGS,
                f"--user-data-dir={self.scratch.name}/profile",
                *["--no-sandbox"] * (os.geteuid() == 0),
            ]
            wishes = {
                "goog:chromeOptions": {"binary": shutil.which("chromium"), "args": flags},
                "goog:loggingPrefs": {"browser": "ALL"},
                "timeouts": {"script": 1000 * PATIENCE},
            }
            self.url += "/" + self.ask("", capabilities={"alwaysMatch": wishes})["sessionId"]
        except BaseException:
            self.stop_driver()
            raise
        screen = {"width": width, "height": height, "deviceScaleFactor": scale, "mobile": False}
        self.ask("/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride", params=screen)

    def close(self):
        try:
            self.ask("", "DELETE")
        finally:
            self.stop_driver()

    def stop_driver(self):
        self.driver.terminate()
        self.driver.wait()
        self.scratch.cleanup()

    def ask(self, path, method="POST", **body):
        data = json.dumps(body).encode() if method == "POST" else None
        request = urllib.request.Request(self.url + path, data, method=method)
        try:
            with self.opener.open(request, timeout=2 * PATIENCE) as answer:
                return json.load(answer)["value"]
        except urllib.error.HTTPError as error:
            raise AssertionError(json.load(error)["value"]["message"]) from None

    def open(self, page, fragment=""):
        self.ask("/url", url="about:blank")
        self.ask("/url", url=page.as_uri() + fragment)

    def evaluate(self, expression, *arguments):
        """Once what is due has been drawn."""
        script = f"return new Promise(requestAnimationFrame).then(() => {expression})"
        return self.ask("/execute/sync", script=script, args=arguments)

    def texts(self, selector):
        """Of the elements that are shown."""
        shown = "[...document.querySelectorAll(arguments[0])].filter((each) => each.checkVisibility())"
        return self.evaluate(f"{shown}.map((each) => each.textContent)", selector)

    def element(self, selector):
        self.evaluate("null")
        return self.ask("/element", using="css selector", value=selector)

    def click(self, selector):
        self.ask(f"/element/{next(iter(self.element(selector).values()))}/click")

    def type(self, selector, text):
        self.ask(f"/element/{next(iter(self.element(selector).values()))}/value", text=text)

    def mouse(self, *steps):
        """A step is a point to move to, "pointerDown" or "pointerUp"."""
        actions = [
            {"type": step, "button": 0}
            if isinstance(step, str)
            else {"type": "pointerMove", "x": round(step[0]), "y": round(step[1])}
            for step in steps
        ]
        self.ask("/actions", actions=[{"type": "pointer", "id": "mouse", "actions": actions}])

    def wheel(self, point, pixels):
        turn = {"type": "scroll", "x": round(point[0]), "y": round(point[1]), "deltaX": 0, "deltaY": pixels}
        self.ask("/actions", actions=[{"type": "wheel", "id": "wheel", "actions": [turn]}])

    def complaints(self):
        """What the console has had since the last call: exceptions, and loads that were refused."""
        return [line["message"] for line in self.ask("/se/log", type="browser")]
