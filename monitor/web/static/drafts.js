// Text that is typed and not yet sent outlives the page that it was typed on. A form takes part by its data-draft name.

const drafts = new Map();
const FIELDS = "input:not([type=hidden]), textarea, select";

function isEdited(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.options) return field.value !== (field.querySelector("[selected]") ?? field.options[0]).value;
  return field.value !== field.defaultValue;
}

function* fieldsOf(main, path) {
  for (const form of main.querySelectorAll("form[data-draft]")) {
    for (const field of form.querySelectorAll(FIELDS)) {
      yield [`${path}|${form.dataset.draft}|${field.name}|${field.type === "checkbox" ? field.value : ""}`, field];
    }
  }
}

// `sent` is a form that the server has just taken.
export function keepDrafts(main, path, sent) {
  for (const [key, field] of fieldsOf(main, path)) {
    if (field.form !== sent && isEdited(field)) drafts.set(key, field.type === "checkbox" ? field.checked : field.value);
    else drafts.delete(key);
  }
}

export function restoreDrafts(main, path) {
  for (const [key, field] of fieldsOf(main, path)) {
    if (!drafts.has(key)) continue;
    field[field.type === "checkbox" ? "checked" : "value"] = drafts.get(key);
    field.closest("details")?.toggleAttribute("open", true);
  }
}
