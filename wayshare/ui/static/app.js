/* A tab at the foot of the window would open out of sight, so it is brought up. */
window.wayshareRaiseTab ??= ({ target }) => {
  const tab = target.closest("[role=tab]");
  if (tab && tab.getBoundingClientRect().bottom > 0.7 * innerHeight) {
    setTimeout(() => tab.scrollIntoView({ block: "center" }), 100);
  }
};
document.addEventListener("pointerup", wayshareRaiseTab, true);

/* Saves each of the server's downloads once. Their addresses are relative to a component's frame. */
window.wayshareSaved ??= new Set();
window.wayshareSave ??= async (downloads) => {
  for (const [id, name, url] of downloads) {
    if (wayshareSaved.has(id)) continue;
    wayshareSaved.add(id);
    try {
      const reply = await fetch(new URL(url, new URL("component/frame/", location.href)), { cache: "no-store" });
      if (!reply.ok) throw new Error(reply.statusText);
      const href = URL.createObjectURL(await reply.blob());
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch {
      alert(`${name} was not saved, as it did not arrive from the server. Press the button again.`);
    }
  }
};
