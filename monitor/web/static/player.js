// Plays clips, one at a time or a list in order.

import { lowerSiren } from "./sound.js";
import { reasonOf, toast } from "./toast.js";

// One element for every clip: a tablet lets it go on to the next only if a tap started it.
const audio = new Audio();
let playing = null;
let following = [];

export function toggleClip(id) {
  const same = playing === id;
  stopClip();
  if (!same) start(id);
}

export function playClip(id) {
  stopClip();
  start(id);
}

export function toggleAll(section) {
  if (stopClip()) return;
  const buttons = [...section.querySelectorAll("[data-play]")];
  const picked = buttons.findIndex((button) => button.closest(".line") === document.activeElement);
  following = [...new Set(buttons.slice(Math.max(0, picked)).map((button) => button.dataset.play))];
  next();
}

// Whether anything was playing.
export function stopClip() {
  const was = playing !== null;
  audio.pause();
  following = [];
  setPlaying(null);
  return was;
}

export function showPlaying() {
  for (const button of document.querySelectorAll("[data-play]")) {
    button.toggleAttribute("data-is-playing", button.dataset.play === playing);
  }
}

function setPlaying(id) {
  playing = id;
  lowerSiren(id !== null);
  showPlaying();
}

function start(id) {
  setPlaying(id);
  audio.src = id.startsWith("/") ? id : `/api/transmissions/${id}/clip`;
  audio.play().catch((error) => {
    if (error.name !== "NotAllowedError") return;
    stopClip();
    toast("The browser blocked the clip. Press play again.", { failed: true });
  });
}

function next() {
  if (!following.length) return setPlaying(null);
  start(following.shift());
  document.querySelector("main [data-is-playing]")?.scrollIntoView({ block: "nearest" });
}

audio.addEventListener("ended", next);
// The siren is lowered only while a clip is really being heard.
for (const name of ["pause", "waiting"]) audio.addEventListener(name, () => lowerSiren(false));
audio.addEventListener("playing", () => lowerSiren(true));
audio.addEventListener("error", async () => {
  const failed = audio.src;
  next();
  const response = await fetch(failed).catch(() => null);
  const why = response && !response.ok ? await reasonOf(response) : "The clip could not be played.";
  toast(why, { failed: true });
});
