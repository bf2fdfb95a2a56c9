"""A page that holds nothing but a DMI, under a strict content security policy."""

from pathlib import Path

import msgspec

import hil

STATIC = Path(hil.__file__).parent / "web/static"
_HTML = '<!doctype html><div id="cab"></div><script type="module" src="start.js"></script>'
_START = """
import { Dmi } from "./dmi/dmi.js";
window.mount = (options) => {
  cab.replaceChildren();
  window.sent = [];
  window.dmi = new Dmi(cab, { onInput: (input) => sent.push(input), muted: true, ...options });
};
document.body.style.margin = 0;
"""


def _serve(route):
    path = route.request.url.split("/", 3)[3]
    if not path:
        headers = {"Content-Security-Policy": "default-src 'self'"}
        route.fulfill(body=_HTML, content_type="text/html", headers=headers)
    elif path.endswith(".js"):
        body = _START if path == "start.js" else (STATIC / path).read_text("utf-8")
        route.fulfill(body=body, content_type="text/javascript")
    else:
        route.fulfill(path=STATIC / path)


class DmiPage:
    """A pixel is a cell, and time passes only when it is told to."""

    def __init__(self, browser):
        self.page = page = browser.new_page(viewport={"width": 640, "height": 480}, has_touch=True)
        self.complaints = []
        page.on("console", lambda message: self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.route("**/*", _serve)
        page.clock.install(time=0)
        page.goto("http://localhost/")
        page.clock.pause_at(1000)
        self.mount()
        page.wait_for_function("document.styleSheets.length", polling=50)

    def mount(self, **options):
        self.page.evaluate("options => mount(options)", options)

    def show(self, display):
        self.page.evaluate("display => dmi.show(display)", msgspec.to_builtins(display))

    def take_inputs(self):
        return self.page.evaluate("sent.splice(0)")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def centre_of(self, name):
        box = self.button(name).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def hold(self, name, milliseconds=0):
        self.page.mouse.move(*self.centre_of(name))
        self.page.mouse.down()
        if milliseconds:
            self.page.clock.run_for(milliseconds)
        self.page.mouse.up()

    def read(self, selector, expression):
        """Of each element, as `e`."""
        return self.page.eval_on_selector_all(selector, f"all => all.map(e => {expression})")

    def texts(self, part):
        return self.read(f"[data-part={part}] text", "e.textContent")

    def attributes(self, part, name):
        return self.read(f"[data-part={part}] > *", f"e.getAttribute('{name}')")

    def symbols(self):
        return self.read("[role=img]", "e.getAttribute('aria-label')")
