/* What only the Areas page draws: an area's shops, and the box to download, which follows the pointer until it is set. */
window.wayshare = window.wayshare || {};

wayshare.drawArea = (() => {
  const COLOUR = "#0b6e99";
  let outline, dots, corner, shops;

  return (view, state, scene, refit) => {
    const { map } = view;
    if (!outline) {
      outline = L.rectangle([[0, 0], [0, 0]], { color: COLOUR, weight: 2, fillOpacity: 0.1, interactive: false, className: "ws-box" });
      dots = L.layerGroup().addTo(map);
      map.on("mousemove", ({ latlng }) => corner && outline.setBounds([corner, latlng]).addTo(map));
    }
    [corner] = state.pending;
    outline.remove();
    if (state.box) {
      outline.setBounds([state.box.slice(0, 2), state.box.slice(2)]).addTo(map);
      if (refit) map.fitBounds(outline.getBounds(), { padding: [70, 70], animate: false });
    }
    if (shops === scene.shops) return;
    ({ shops } = scene);
    dots.clearLayers();
    for (const [lat, lon, name] of shops) {
      const style = { renderer: view.canvas, radius: 4, color: "#fff", weight: 1, fillColor: COLOUR, fillOpacity: 1 };
      view.explain(L.circleMarker([lat, lon], style).addTo(dots), name);
    }
  };
})();
