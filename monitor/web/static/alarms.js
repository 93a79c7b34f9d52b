// Turns what the page shows into sound, a title and a screen reader's announcement.

import { write } from "./clocks.js";
import { stopClip } from "./player.js";
import { isBlocked, playOnce, setSiren } from "./sound.js";

const takeover = document.getElementById("takeover");
const seen = new Set();
// Alarms silenced on this screen alone, each with whether that ends when the connection returns.
const hushed = new Map();
let sounded = new Set();
let pageTitle = document.title;

const nameOf = (alarm) => `${alarm.dataset.key}:${alarm.dataset.sound}`;

export function setPageTitle(title) {
  pageTitle = title;
}

export function hush(alarm, { untilReconnected = false } = {}) {
  hushed.set(nameOf(alarm), untilReconnected);
  showAlarms();
}

export function showAlarms() {
  const waiting = [...takeover.querySelectorAll('[data-sound="siren"], [data-sound="chime"]')];
  for (const alarm of waiting.filter((each) => !seen.has(nameOf(each)))) {
    seen.add(nameOf(alarm));
    write(document.getElementById("announcer"), alarm.getAttribute("aria-label"));
    takeover.scrollTop = 0;
    if (alarm.dataset.sound === "siren") stopClip();
  }
  const sirens = waiting.filter((alarm) => alarm.dataset.sound === "siren");
  const cutOff = document.body.hasAttribute("data-is-cut-off");
  for (const [name, untilReconnected] of hushed) if (untilReconnected && !cutOff) hushed.delete(name);
  for (const alarm of sirens) alarm.toggleAttribute("data-is-hushed", hushed.has(nameOf(alarm)));
  setSiren(sirens.some((alarm) => !hushed.has(nameOf(alarm))));
  soundWhatIsNew(waiting);

  const warning = waiting[0]?.getAttribute("aria-label") ?? (cutOff ? "NO CONNECTION" : "");
  const title = warning ? `⚠ ${warning} · ${pageTitle}` : pageTitle;
  if (document.title !== title) document.title = title;
  document.getElementById("muted").hidden = !isBlocked();
}

function soundWhatIsNew(waiting) {
  if (isBlocked()) return;
  const reminders = JSON.parse(document.querySelector("[data-notes]")?.dataset.notes ?? "[]");
  const gravestFirst = [
    ...waiting.filter((alarm) => alarm.dataset.sound === "chime").map((alarm) => ["chime", nameOf(alarm)]),
    ...[...document.querySelectorAll("[data-chimes]")].map((trouble) => ["trouble", trouble.dataset.key]),
    ...reminders.map((id) => ["note", id]),
  ];
  const fresh = gravestFirst.find((cause) => !sounded.has(cause.join()));
  sounded = new Set(gravestFirst.map((cause) => cause.join()));
  if (fresh) playOnce(fresh[0]);
}
