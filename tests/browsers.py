"""A page in Chromium or Firefox, behind the few calls that layout tests need.

Playwright cannot drive the Firefox of a distribution, so this speaks Firefox's own protocol,
Marionette, to a Firefox that it starts itself.
"""

import base64
import json
import socket
import subprocess
import time
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from types import SimpleNamespace

HEIGHT = 800
_PREFERENCES = {
    "marionette.port": 0,
    # Nothing but the local file is to be fetched.
    "network.dns.disabled": True,
    # Scroll bars take no room, as on a phone.
    "ui.useOverlayScrollbars": 1,
}
_KEYS = {"Tab": 4, "Enter": 7, "End": 0x10, "Home": 0x11, "ArrowLeft": 0x12, "ArrowRight": 0x14}


@contextmanager
def firefox(program, profile):
    settings = (f'user_pref("{key}", {json.dumps(value)});' for key, value in _PREFERENCES.items())
    (profile / "user.js").write_text("\n".join(settings))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", profile]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            with (
                socket.create_connection(("127.0.0.1", _port(profile, process)), 120) as link,
                link.makefile("rwb") as stream,
            ):
                yield Firefox(stream, profile / "frame.html")
        finally:
            process.terminate()


def _port(profile, process):
    note, deadline = profile / "MarionetteActivePort", time.monotonic() + 120
    while not (note.exists() and note.read_text()):
        assert process.poll() is None, "Firefox exited"
        assert time.monotonic() < deadline, "Firefox did not start"
        time.sleep(0.1)
    return int(note.read_text())


class Firefox:
    """One page at a time. `evaluate`, `screenshot` and `keyboard.press` are as in Playwright."""

    def __init__(self, stream, frame):
        self._stream, self._frame = stream, frame
        self.keyboard = SimpleNamespace(press=self._press)
        self._receive()  # the greeting
        self._ask("NewSession")
        self._ask("SetWindowRect", width=1400, height=HEIGHT + 200)

    def open(self, path, width):
        # No window can be as narrow as a phone, but a frame can.
        self._frame.write_text(
            f'<iframe src="{path.as_uri()}" width={width} height={HEIGHT} frameborder=0></iframe>'
        )
        self._ask("Navigate", url=self._frame.as_uri())
        self._ask("SwitchToFrame", id=0)
        return self

    def evaluate(self, expression):
        return self._ask("ExecuteScript", script=f"return ({expression})", args=[])["value"]

    def screenshot(self, *, path):
        self._ask("SwitchToParentFrame")
        (frame,) = self._ask("FindElement", using="tag name", value="iframe")["value"].values()
        Path(path).write_bytes(base64.b64decode(self._ask("TakeScreenshot", id=frame)["value"]))
        self._ask("SwitchToFrame", id=0)

    def _press(self, key):
        code = chr(0xE000 + _KEYS[key])  # as WebDriver numbers them
        strokes = [{"type": stroke, "value": code} for stroke in ("keyDown", "keyUp")]
        self._ask("PerformActions", actions=[{"type": "key", "id": "keys", "actions": strokes}])

    def _ask(self, command, **parameters):
        message = json.dumps([0, 1, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, answer = self._receive()
        assert not error, error["message"]
        return answer

    def _receive(self):
        digits = takewhile(bytes.isdigit, iter(lambda: self._stream.read(1), b""))
        return json.loads(self._stream.read(int(b"".join(digits))))


def layout_faults(page):
    """What a reader would see as broken, at any width."""
    return page.evaluate("""(() => {
      const faults = [], root = document.documentElement;
      if (root.scrollWidth > root.clientWidth) faults.push("the page scrolls sideways");
      // A formula that is broken across lines gets lower when it may have only one, and any width.
      for (const formula of document.querySelectorAll("math[display=block]")) {
        const height = formula.getBoundingClientRect().height, style = formula.style.cssText;
        formula.style.cssText += "; white-space: nowrap; width: 9999px";
        if (formula.getBoundingClientRect().height < height - 2)
          faults.push(`broken across lines: ${formula.textContent}`);
        formula.style.cssText = style;
      }
      return faults;
    })()""")
