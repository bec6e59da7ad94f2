"""A headless Chromium that opens local files, driven over its DevTools pipe."""

import base64
import json
import os
import select
import subprocess
from pathlib import Path

PATIENCE_S = 60
FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),  # It does not start as root otherwise.
    "--disable-quic",
    "--no-first-run",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-extensions",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--hide-scrollbars",
]
NEXT_FRAMES = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


class Browser:
    def __init__(self, program, profile):
        # Chromium reads commands from descriptor 3, and answers on 4.
        redirect = 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        self.process = subprocess.Popen(
            ["sh", "-c", redirect, "sh", program, *FLAGS, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        )
        self.unread, self.calls, self.events, self.session = b"", 0, [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self.process.stdin.close()
        self.process.wait(PATIENCE_S)
        self.process.stdout.close()

    def receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], PATIENCE_S)[0], "Chromium hangs"
            piece = os.read(self.process.stdout.fileno(), 1 << 20)
            assert piece, "Chromium has ended"
            self.unread += piece
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (answer := self.receive()).get("id") != self.calls:
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def complaints(self):
        """Uncaught exceptions, and what the console says, which includes breaches of the policy."""
        methods = ("Runtime.exceptionThrown", "Log.entryAdded", "Runtime.consoleAPICalled")
        return [each for method in methods for each in self.heard(method)]

    def open(self, path, dark=False, width=1366, height=768):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Emulation.setEmulatedMedia", features=[scheme])
        self.events.clear()
        self.call("Page.navigate", url=Path(path).resolve().as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()
        self.wait_for("!document.querySelector('[aria-busy]')")
        assert not self.complaints(), self.complaints()
        return self

    def value(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def wait_for(self, condition):
        self.value(f"(async () => {{ do await {NEXT_FRAMES}; while (!({condition})); }})()")

    def each(self, selector, expression):
        """The expression's value for every `it` that matches."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        return self.value(f"{found}.map(it => {expression})")

    def texts(self, selector):
        return self.each(selector, "it.textContent")

    def box(self, selector):
        """Scrolls to the first match, and gives its place on the screen."""
        first = f"document.querySelector({json.dumps(selector)})"
        self.value(f"{first}.scrollIntoView({{block: 'nearest'}})")
        self.wait_for("true")
        return self.value(f"{first}.getBoundingClientRect().toJSON()")

    def middle(self, selector):
        box = self.box(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def mouse(self, kind, x, y, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **more)

    def drag(self, start, end, clicks=1):
        self.mouse("Moved", *start)
        self.mouse("Pressed", *start, button="left", clickCount=clicks)
        if end != start:
            self.mouse("Moved", *end, button="left")
        self.mouse("Released", *end, button="left", clickCount=clicks)
        self.wait_for("true")

    def click(self, target, clicks=1):
        place = self.middle(target) if isinstance(target, str) else target
        self.drag(place, place, clicks)

    def enter(self, selector, value):
        events = "['input', 'change'].map(name => it.dispatchEvent(new Event(name)))"
        assert self.each(selector, f"(it.value = {json.dumps(value)}, {events})")

    def screenshot(self, path):
        self.wait_for("true")
        Path(path).write_bytes(base64.b64decode(self.call("Page.captureScreenshot")["data"]))
