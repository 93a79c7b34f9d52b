// The console's own sounds, made in the browser so that they need no server.

const RATE = 16000;
// Each is a list of [hertz, seconds], with 0 Hz for a rest.
const TUNES = {
  siren: [[960, 0.25], [720, 0.25], [960, 0.25], [720, 0.25], [0, 0.2]],
  chime: [[880, 0.2], [1175, 0.45]],
  note: [[660, 0.3]],
  trouble: [[523, 0.25], [392, 0.25], [311, 0.45]],
};
const LOUD = 0.8;
const UNDER_A_CLIP = 0.08;

const context = new AudioContext();
const sirenVolume = new GainNode(context, { gain: LOUD });
sirenVolume.connect(context.destination);
let siren = null;

// Without this an iPad's silent mode mutes the alarm.
if (navigator.audioSession) navigator.audioSession.type = "playback";

function source(name) {
  const lengths = TUNES[name].map(([, seconds]) => Math.round(seconds * RATE));
  const buffer = new AudioBuffer({ sampleRate: RATE, length: lengths.reduce((sum, length) => sum + length) });
  const samples = buffer.getChannelData(0);
  let start = 0;
  TUNES[name].forEach(([hertz], index) => {
    const length = lengths[index];
    for (let at = 0; at < length; at++) {
      const turn = (2 * Math.PI * hertz * at) / RATE;
      const edge = Math.min(1, at / 80, (length - at) / 80);
      const shape = name === "siren" ? Math.sin(turn) + Math.sin(3 * turn) / 3 : Math.sin(turn) * 0.5 * (1 - at / length);
      samples[start + at] = shape * edge;
    }
    start += length;
  });
  return new AudioBufferSourceNode(context, { buffer, loop: name === "siren" });
}

export const isBlocked = () => context.state !== "running";

export function unblock() {
  if (isBlocked()) context.resume().catch(() => {});
}

export function onBlockChange(listener) {
  context.addEventListener("statechange", listener);
}

// Started even while blocked, so that it is heard the moment that the browser allows it.
export function setSiren(on) {
  if (on && !siren) {
    siren = source("siren");
    siren.connect(sirenVolume);
    siren.start();
  } else if (!on && siren) {
    siren.stop();
    siren = null;
  }
}

export function lowerSiren(lowered) {
  sirenVolume.gain.value = lowered ? UNDER_A_CLIP : LOUD;
}

export function playOnce(name) {
  if (isBlocked()) return;
  const node = source(name);
  node.connect(context.destination);
  node.start();
}

export async function testSound() {
  await context.resume();
  const node = source("siren");
  node.loop = false;
  node.connect(sirenVolume);
  node.start();
}
