// Tells a click that was meant for a button from one that the button slid under.

import { HOLD_MS, REACTION_MS } from "./aim.js";

const REMEMBERED_MS = HOLD_MS + REACTION_MS;
let layouts = [];
let mouse = null;

const covers = (box, point) => point.x >= box.left && point.x <= box.right && point.y >= box.top && point.y <= box.bottom;

// Call it just before the page changes by itself.
export function noteLayout() {
  const at = performance.now();
  const buttons = [...document.querySelectorAll("[data-post]")].map((button) => [button.dataset.post, button.getBoundingClientRect()]);
  layouts = [...layouts.filter((layout) => at - layout.at < REMEMBERED_MS), { at, mouse, buttons }];
}

export function slidUnder(button, click) {
  if (click.detail === 0) return false; // by the keyboard
  const [post, box] = [button.dataset.post, button.getBoundingClientRect()];
  return layouts.some((layout) => {
    const age = click.timeStamp - layout.at;
    const [before] = layout.buttons.find(([, was]) => covers(was, click)) ?? [];
    if (before) return before !== post && age < (post.startsWith("/api/emergencies/") ? REMEMBERED_MS : REACTION_MS);
    // The hand was already there, about to press whatever this button now covers.
    return age < REACTION_MS && (click.pointerType === "touch" || (layout.mouse !== null && covers(box, layout.mouse)));
  });
}

document.addEventListener("pointermove", ({ x, y }) => (mouse = { x, y }));
