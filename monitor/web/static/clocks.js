// Running clocks. They follow the server's time and zone, since a tablet's own clock may be wrong.

let aheadS = 0;
let offsetS = 0;

export function setClock(nowS, zoneOffsetS) {
  const measured = nowS - Date.now() / 1000;
  // A message is always a little late, and by a varying amount, which would make the seconds stutter.
  if (measured > aheadS || aheadS - measured > 1) aheadS = measured;
  offsetS = zoneOffsetS;
}

const two = (number) => String(number).padStart(2, "0");

// As wording.py writes it.
export function span(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const hours = Math.floor(whole / 3600);
  const minutes = Math.floor(whole / 60) % 60;
  if (hours >= 48) return `${Math.floor(hours / 24)}d`;
  if (hours) return `${hours}h ${two(minutes)}m`;
  return minutes ? `${minutes}m ${two(whole % 60)}s` : `${whole}s`;
}

export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function showClocks() {
  const now = Date.now() / 1000 + aheadS;
  write(document.getElementById("clock"), new Date((now + offsetS) * 1000).toISOString().slice(11, 19));
  for (const clock of document.querySelectorAll("[data-since]")) write(clock, span(now - clock.dataset.since));
}
