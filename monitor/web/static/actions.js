// Buttons and forms that change the log, through the same API that any other program uses.

import { hush } from "./alarms.js";
import { closeDrawer, refresh } from "./pages.js";
import { slidUnder } from "./pointer.js";
import { reasonOf, toast } from "./toast.js";

const ARMED_MS = 5000;
// A double tap or a bouncing key must not count as the second press.
const SETTLE_MS = 400;
const DOUBLE_CLICK_MS = 1000;
let clickedAt = -Infinity;

export async function press(button, click) {
  // The second half of a double click is no new press.
  if (click.detail > 1 && click.timeStamp - clickedAt < DOUBLE_CLICK_MS) return;
  clickedAt = click.timeStamp;
  if (slidUnder(button, click)) toast("Nothing was done: the page moved as you pressed. Look, then press again.", { failed: true });
  else if (button.matches(".acknowledge") && document.body.hasAttribute("data-is-cut-off")) {
    // The dispatcher has to be able to hear the radio.
    for (const alarm of document.querySelectorAll(".alarm")) hush(alarm, { untilReconnected: true });
    toast("Silenced on this screen only. It will sound again when the connection returns.", { failed: true });
  } else if (!("twice" in button.dataset) || isArmed(button)) await post(button, button.dataset.post);
}

export async function submitToApi(form, submitter) {
  const body = form.matches(".correction") ? correctionIn(form) : Object.fromEntries(new FormData(form, submitter));
  if (!body || !(await post(form, form.dataset.api, body))) return;
  if (form.closest("#drawer")) closeDrawer();
  refresh();
}

function isArmed(button) {
  const armedAt = button.getAttribute("data-is-armed");
  if (armedAt === null) {
    button.setAttribute("data-is-armed", Date.now());
    setTimeout(() => button.removeAttribute("data-is-armed"), ARMED_MS);
  }
  return armedAt !== null && Date.now() - armedAt > SETTLE_MS;
}

async function post(element, url, body) {
  if (element.hasAttribute("data-is-busy")) return false;
  element.toggleAttribute("data-is-busy", true);
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(60000),
    });
    if (!response.ok) toast(await reasonOf(response), { failed: true });
    else if (element.dataset.done) toast(element.dataset.done);
    return response.ok;
  } catch {
    toast("The server did not answer, so this may not have been logged. Try again.", { failed: true });
    return false;
  } finally {
    element.removeAttribute("data-is-busy");
  }
}

// Only what was changed, so that the rest is still worked out from the words.
function correctionIn(form) {
  const edited = (field) =>
    field.options ? field.value !== (field.querySelector("[selected]")?.value ?? "") : field.value.trim() !== field.defaultValue.trim();
  const { text, speaker } = form.elements;
  const rows = [...form.querySelectorAll(".status-row")].map((row) => [...row.querySelectorAll("input, select")]);
  const correction = {};
  if (edited(text)) correction.text = text.value;
  if (edited(speaker) && speaker.value.trim()) correction.speaker = speaker.value;
  if (rows.flat().some(edited)) {
    const halfDone = rows.find(([unit, status]) => !unit.defaultValue && !unit.value.trim() !== !status.value);
    if (halfDone) return toast("A status needs both a unit and what it is doing.", { failed: true });
    const whole = rows.filter(([unit, status]) => unit.value.trim() && status.value);
    correction.statuses = whole.map(([unit, status]) => ({ unit: unit.value, status: status.value }));
  }
  return Object.keys(correction).length ? correction : toast("Nothing was changed.", { failed: true });
}

// There is always an empty row for one more status.
document.addEventListener("change", ({ target }) => {
  const row = target.closest(".status-row");
  if (!row || row.nextElementSibling.matches(".status-row")) return;
  const empty = row.cloneNode(true);
  for (const field of empty.querySelectorAll("input, select")) field.value = "";
  row.after(empty);
});
