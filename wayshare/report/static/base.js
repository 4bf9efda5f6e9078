/* What the map's scripts share. Users' text is only ever set as textContent, or painted on a canvas. */
window.wayshare = window.wayshare || {};

wayshare.element = (tag, className = "", text = "") =>
  Object.assign(document.createElement(tag), { className, textContent: text });

wayshare.counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

wayshare.clock = (seconds) =>
  [seconds / 3600 % 24, seconds / 60 % 60].map((part) => String(Math.floor(part + 1e-9)).padStart(2, "0")).join(":");

/** The canvases' colours, on light and on dark. report.css has those of an overview again, for the legend. */
wayshare.INKS = [
  { paper: "#f6f5f1", text: "#39414b", more: "#8145b5", hired: "#c1b6e5", plain: "#1f6fb2", marked: "#f08a00", riding: "#0b6e6e", line: "#d9a0b6", left: "#c2143c", gained: "#00875f", idle: "#7d8691", faded: "#b9c0c8" },
  { paper: "#181c22", text: "#c3cad3", more: "#9a6fd0", hired: "#4b446b", plain: "#3f8fd0", marked: "#d98a1c", riding: "#2aa9a0", line: "#6e4556", left: "#f0506e", gained: "#25b587", idle: "#98a1ac", faded: "#414b58" },
];

wayshare.KINDS = ["hired", "plain", "marked", "riding"]; // of a line's flow, as `Counts` in view.py has them

/** Puts an element in a corner of the map. Clicks and scrolling on it stay with it. */
wayshare.control = (map, position, element) => {
  L.DomEvent.disableClickPropagation(element).disableScrollPropagation(element);
  Object.assign(L.control({ position }), { onAdd: () => element }).addTo(map);
  return element;
};

/** After a jump to another view, Leaflet 1.9 leaves a canvas between two pixels, which blurs all that is on it. */
L.Canvas.prototype._reset = ((reset) => function () {
  reset.call(this);
  L.DomUtil.setPosition(this._container, this._bounds.min);
})(L.Canvas.prototype._reset);

/** A canvas in a pane of its own that `paint(pen, sheet)` fills. It makes no layer of each thing, so it can be redrawn on every frame. */
wayshare.Sheet = L.Canvas.extend({
  initialize(map, pane, zIndex, paint) {
    map.createPane(pane).style.cssText = `z-index: ${zIndex}; pointer-events: none`;
    L.Canvas.prototype.initialize.call(this, { pane, padding: 0 });
    this.paint = paint;
    this.addTo(map);
  },

  /** Where on the sheet a point lies that was projected at zoom 0. */
  at({ x, y }) {
    return L.point(x * this.scale - this.origin.x, y * this.scale - this.origin.y);
  },

  redraw() {
    if (this._bounds) this._redraw();
  },

  _update() {
    const map = this._map;
    if (!map._animatingZoom) Object.assign(this, { scale: map.getZoomScale(map.getZoom(), 0), origin: map.getPixelOrigin() });
    L.Canvas.prototype._update.call(this);
  },

  _draw() {
    this._ctx.save();
    this.paint(this._ctx, this);
    this._ctx.restore();
  },
});
