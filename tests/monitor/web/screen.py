"""Looking at, and listening to, a page in the browser."""

from playwright.sync_api import expect

from tests.commands import until
from tests.monitor.web.office import PASSWORD

FLAGS = [
    "--no-proxy-server",
    "--autoplay-policy=document-user-activation-required",
    "--host-resolver-rules=MAP elsewhere.test 127.0.0.1",
]

# Measures what really goes to the loudspeaker, and notes each sound begun and each clip played to its end.
LISTEN_IN = """
window.heard = {sounds: [], clips: []};
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to) {
  window.meter ??= new AnalyserNode(this.context, {fftSize: 32768});
  if (to instanceof AudioDestinationNode) connect.call(this, meter);
  return connect.call(this, to);
};
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function () {
  heard.sounds.push(this.loop ? "lasting" : "once");
  start.call(this);
};
window.Audio = class extends Audio {
  constructor(...given) {
    super(...given);
    this.addEventListener("ended", () => heard.clips.push(Number(this.src.split("/").at(-2))));
  }
};
window.loudness = () => {
  if (!window.meter) return 0;
  const samples = new Float32Array(meter.fftSize);
  meter.getFloatTimeDomainData(samples);
  return samples.reduce((most, sample) => Math.max(most, sample), 0);
};
"""


def sounds(page):
    until(lambda: page.evaluate("loudness()") > 0.5)


def falls_silent(page):
    until(lambda: page.evaluate("loudness()") == 0)


def has_played(page, clips):
    until(lambda: page.evaluate("heard.clips") == clips)


def tile(page, unit):
    return page.locator(f'[data-unit="{unit}"] .state')


def sign_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name=f"Sign out {name}")).to_be_visible()
    page.keyboard.press("q")
