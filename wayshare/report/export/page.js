/* The saved report's maps, which pan, zoom and play together. */
(() => {
  const { scene, pictures } = JSON.parse(document.getElementById("data").textContent);
  const PRINTED_WIDTH = 335, PRINTED_HEIGHT = 250; // pixels, so that three maps fit on the first page
  const plane = scene.roads.geographic ? {} : { crs: L.CRS.Simple, minZoom: -40 };
  const dark = matchMedia("(prefers-color-scheme: dark)"), shared = {};
  wayshare.views = [...document.querySelectorAll(".map")].map((element, side) => {
    const map = L.map(element, { zoomSnap: 0.125, scrollWheelZoom: false, ...plane });
    const view = new wayshare.View(map.fitBounds(scene.roads.bounds, { maxZoom: 16 }));
    map.once("click focus", () => map.scrollWheelZoom.enable()); // until then, the wheel scrolls the page
    view.setDark(dark.matches);
    dark.addEventListener("change", () => view.setDark(dark.matches));
    view.followOnClick();
    addEventListener("beforeprint", () => { // there is no time to draw it anew, so it is printed as it is, but smaller
      const { x, y } = map.getSize();
      const zoom = Math.min(PRINTED_WIDTH / x, PRINTED_HEIGHT / y);
      for (const [name, value] of Object.entries({ x: `${x}px`, y: `${y}px`, zoom })) element.style.setProperty(`--${name}`, value);
    });
    new wayshare.Link(view, shared, side).show(0, { ...scene, picture: pictures[side] });
    return view;
  });
})();
