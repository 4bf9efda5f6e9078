/* A tab at the foot of the window would open out of sight, so it is brought up. */
window.wayshareRaiseTab ??= ({ target }) => {
  const tab = target.closest("[role=tab]");
  if (tab && tab.getBoundingClientRect().bottom > 0.7 * innerHeight) {
    setTimeout(() => tab.scrollIntoView({ block: "center" }), 100);
  }
};
document.addEventListener("pointerup", wayshareRaiseTab, true);
