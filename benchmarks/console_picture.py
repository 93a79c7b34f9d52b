"""Take the manual's pictures from the demo: `python -m benchmarks.console_picture`. It needs an idle computer."""

import shutil
import subprocess
import sys
from pathlib import Path

from tests.browser import chromium

DOCS = Path(__file__).parents[1] / "docs"
_GUIDES = {"reviews": "reviews", "audits": "audits?when=10+minutes+ago"}


def photograph(url: str) -> None:
    with chromium(shutil.which("chromium")) as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 760}, color_scheme="dark")
        page.goto(url)
        page.keyboard.press("q")  # any key lets the browser sound
        page.locator(".alarm.waiting", has_text="Answered").wait_for(timeout=180_000)
        page.locator("#traffic .line", has_text="repeat").first.wait_for()
        page.screenshot(path=DOCS / "console.png", animations="disabled")
        page.keyboard.press("a")
        page.locator(".alarm").first.wait_for(state="detached", timeout=180_000)
        page.set_viewport_size({"width": 1100, "height": 700})
        for name, path in _GUIDES.items():
            page.goto(f"{url.rstrip('/')}/{path}")
            page.keyboard.press("q")
            page.screenshot(path=DOCS / "guides" / f"{name}.png", animations="disabled")


def main() -> None:
    command = [sys.executable, "-m", "monitor", "demo", "--console", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as demo:
        try:
            photograph(next(line for line in demo.stderr or () if "The console is at" in line).split()[-1])
        finally:
            demo.terminate()


if __name__ == "__main__":
    main()
