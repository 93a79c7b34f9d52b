// A short remark at the foot of the screen.

const element = document.getElementById("toast");
let timer;

export function toast(text, { failed = false } = {}) {
  element.textContent = text;
  element.classList.toggle("failed", failed);
  element.hidden = false;
  clearTimeout(timer);
  timer = setTimeout(() => (element.hidden = true), failed ? 12000 : 3000);
}

export async function reasonOf(response) {
  const body = await response.json().catch(() => ({}));
  return body.detail ?? `The server answered ${response.status}. Try again.`;
}

element.addEventListener("click", () => (element.hidden = true));
