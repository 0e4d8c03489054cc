// What the page needs beside the drawing: scrolling the forms, undo's keys, and a warning on leaving.

async function showField(id, focus) {
  const find = () => document.getElementById(`ng-${id}`);
  for (let tries = 0; tries < 40 && !find()?.checkVisibility(); tries++) {
    await new Promise((done) => setTimeout(done, 25));
  }
  const field = find()?.closest(".q-field") ?? find();
  field?.scrollIntoView({ block: focus ? "center" : "nearest" });
  if (focus) (field?.querySelector("input, textarea, [tabindex='0']") ?? field)?.focus();
}

addEventListener("keydown", (event) => {
  // In a field the keys undo the typing.
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input, textarea")) return;
  const button = { z: event.shiftKey ? ".redo" : ".undo", y: ".redo" }[event.key.toLowerCase()];
  if (button) document.querySelector(button)?.click();
});

addEventListener("click", (event) => {
  if (event.target.closest(".q-tab")) document.querySelector(".forms").scrollTop = 0;
});

addEventListener("beforeunload", (event) => {
  document.activeElement.blur(); // A field is saved as it is left.
  if (document.querySelector(".unsaved")) event.preventDefault();
});
