/* The saved report's maps, which pan, zoom and play together. */
(() => {
  const { backdrop, scene, pictures, span } = JSON.parse(document.getElementById("data").textContent);
  const plane = backdrop.geographic ? {} : { crs: L.CRS.Simple, minZoom: -40 };
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const views = [...document.querySelectorAll(".map")].map((element, side) => {
    const map = L.map(element, { zoomSnap: 0.25, scrollWheelZoom: false, ...plane });
    const view = new wayshare.View(map.fitBounds(backdrop.bounds, { maxZoom: 16 }));
    map.once("click focus", () => map.scrollWheelZoom.enable()); // until then, the wheel scrolls the page
    view.setBackdrop(backdrop);
    view.setDark(dark.matches);
    dark.addEventListener("change", () => view.setDark(dark.matches));
    view.show({ ...scene, picture: pictures[side] });
    view.player.setSpan(span);
    return view;
  });
  const receivers = views.map((view, side) => wayshare.link(view, (message) => receivers.forEach((receive, other) => other === side || receive(message))));
  views[0].fit();
})();
