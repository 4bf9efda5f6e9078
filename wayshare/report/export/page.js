/* The saved report's maps, which pan, zoom and play together. */
(() => {
  const { scene, pictures } = JSON.parse(document.getElementById("data").textContent);
  const plane = scene.roads.geographic ? {} : { crs: L.CRS.Simple, minZoom: -40 };
  const dark = matchMedia("(prefers-color-scheme: dark)"), shared = {};
  wayshare.views = [...document.querySelectorAll(".map")].map((element, side) => {
    const map = L.map(element, { zoomSnap: 0.125, scrollWheelZoom: false, ...plane });
    const view = new wayshare.View(map.fitBounds(scene.roads.bounds, { maxZoom: 16 }));
    map.once("click focus", () => map.scrollWheelZoom.enable()); // until then, the wheel scrolls the page
    view.setDark(dark.matches);
    dark.addEventListener("change", () => view.setDark(dark.matches));
    view.followOnClick();
    matchMedia("print").addEventListener("change", () => { // on paper the map has another size
      const shown = map.getBounds();
      map.invalidateSize({ animate: false }).fitBounds(shown, { animate: false });
    });
    new wayshare.Link(view, shared, side).show(0, { ...scene, picture: pictures[side] });
    return view;
  });
})();
