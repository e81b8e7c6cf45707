"""Opens the web page in Chromium at a phone's size, and prints what it showed as JSON.

Arguments: the page's address, the id of the app's process, and perhaps a folder for pictures.
The app is held still for a while, which to the page is a network that has gone without a word.
"""

import json
import os
import shutil
import signal
import sys

from playwright.sync_api import sync_playwright

# What is showing at each frame that the browser draws, and each status as it is asked for and arrives.
WATCH = """
window.drawn = [];
window.answers = [];
const ask = window.fetch;
window.fetch = async (...given) => {
  const askedAt = performance.now();
  const answer = await ask(...given);
  const status = await answer.json();
  answers.push([askedAt, performance.now(), status.timecode]);
  return { json: async () => status };
};
const request = window.requestAnimationFrame;
window.requestAnimationFrame = (draw) => request(() => {
  const text = (id) => document.getElementById(id).textContent;
  const began = performance.now();
  draw();
  drawn.push([began, text("state"), text("time")]);
});
"""
STATE_IS = "word => document.getElementById('state').textContent === word"


def main() -> None:
    url, app = sys.argv[1], int(sys.argv[2])
    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=program, timeout=120_000)
        page = browser.new_page(viewport={"width": 390, "height": 844})
        page.set_default_timeout(60_000)
        errors: list[str] = []
        requests: set[str] = set()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: requests.add(request.url))
        page.add_init_script(WATCH)
        page.goto(url)

        def wait_until(condition: str, argument: str = "") -> None:
            for _ in range(600):
                if page.evaluate(condition, argument):
                    return
                page.wait_for_timeout(100)
            raise TimeoutError(f"{condition} {argument}")

        wait_until("() => drawn.filter((it) => it[1] === 'GENERATING').length > 40")
        texts = page.evaluate(
            "() => ['song-name', 'cue-name'].map((id) => document.getElementById(id).textContent)"
        )
        width = page.evaluate("() => document.getElementById('time').scrollWidth")
        for folder in sys.argv[3:]:
            for name, size in [("monitor", (1280, 720)), ("wide", (844, 390)), ("tall", (390, 844))]:
                page.set_viewport_size({"width": size[0], "height": size[1]})
                page.screenshot(path=f"{folder}/{name}.png")
        os.kill(app, signal.SIGSTOP)
        try:
            wait_until(STATE_IS, "NO CONNECTION")
            for folder in sys.argv[3:]:
                page.screenshot(path=f"{folder}/lost.png")
        finally:
            os.kill(app, signal.SIGCONT)
        wait_until(STATE_IS, "GENERATING")
        seen = page.evaluate("() => ({ drawn, answers, images: document.images.length })")
        print(
            json.dumps(
                {**seen, "texts": texts, "width": width, "errors": errors, "requests": sorted(requests)}
            )
        )


if __name__ == "__main__":
    main()
