// Which emergency the keys act on: the one that this person has been looking at, whatever the list has done since.

// An alarm that has just been dealt with, here or at another desk, keeps its place and the keys for this long.
export const HOLD_MS = 2000;
// Nobody reacts faster than this, so a press that soon after a change was meant for what was there before.
export const REACTION_MS = 600;

const takeover = document.getElementById("takeover");
let aimed = null; // {key, level, waiting}, as last drawn
let earlier = null; // what the keys act on until `settledAt`
let settledAt = 0;
let heldUntil = 0;
let chosen = null; // the key of an alarm that the person picked
let order = [];
let changing = () => {};

const alarms = () => [...takeover.querySelectorAll(".alarm")];
const alarmOf = (seen) => alarms().find((alarm) => alarm.dataset.key === seen?.key);
const sight = (alarm) => alarm && { key: alarm.dataset.key, level: alarm.dataset.level, waiting: alarm.matches(".waiting") };

// The listener is told just before the end of a hold moves the alarms.
export function onHoldEnd(listener) {
  changing = listener;
}

// The alarm that a key is meant for. Nothing if it has gone, or has just proved graver than it looked.
export function lookedAt() {
  const seen = performance.now() < settledAt ? earlier : aimed;
  const alarm = alarmOf(seen);
  return alarm && alarm.dataset.level === seen.level ? alarm : null;
}

export function choose(alarm) {
  if (alarm.dataset.key === aimed?.key) return;
  [chosen, aimed, settledAt, heldUntil] = [alarm.dataset.key, sight(alarm), 0, 0];
  mark();
}

// Call it after every change to the alarms.
export function showAim() {
  const now = performance.now();
  const current = alarmOf(aimed);
  if (aimed?.waiting && !current?.matches(".waiting")) hold(now);
  if (alarms().some((alarm) => alarm.matches(".waiting") && !order.includes(alarm.dataset.key))) chosen = null;
  if (now >= heldUntil) {
    const next = sight(alarmOf({ key: chosen }) ?? alarms()[0]);
    const moved = next?.key !== aimed?.key || next?.level !== aimed?.level;
    if (moved && now >= settledAt && (aimed?.waiting || heldUntil)) [earlier, settledAt] = [aimed, now + REACTION_MS];
    [aimed, heldUntil, order] = [next, 0, alarms().map((alarm) => alarm.dataset.key)];
  }
  mark();
}

function hold(now) {
  [aimed, chosen, heldUntil] = [{ ...aimed, waiting: false }, null, now + HOLD_MS];
  setTimeout(() => {
    changing();
    showAim();
  }, HOLD_MS + 20);
}

function mark() {
  for (const alarm of alarms()) {
    const place = order.indexOf(alarm.dataset.key);
    alarm.style.order = place < 0 ? order.length : place;
    alarm.toggleAttribute("data-is-aimed", alarm.dataset.key === aimed?.key);
  }
}
