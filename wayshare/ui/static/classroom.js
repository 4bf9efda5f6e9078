/* A choice that has the focus keeps the arrow keys to itself. After a click with the pointer, they go back to Back and Next. */
window.wayshareFreeArrows ??= ({ target }) => {
  if (!target.closest?.(".st-key-cr-choosers, .st-key-cr-dials") || target.matches("input[type=number]")) return;
  setTimeout(() => document.activeElement.matches("input[type=number]") || document.activeElement.blur());
};
document.addEventListener("pointerup", wayshareFreeArrows, true);
