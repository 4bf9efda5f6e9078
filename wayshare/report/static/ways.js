/* A line that keeps to its own lane, so that movers on one street do not hide each other, and has arrows. */

wayshare.Way = L.Polyline.extend({
  options: { shift: 0, arrows: false, casing: null },

  _projectLatlngs(latlngs, rings, bounds) {
    L.Polyline.prototype._projectLatlngs.call(this, latlngs, rings, bounds);
    const shift = this.options.shift;
    if (!shift) return;
    const ring = L.LineUtil.simplify(rings.pop(), 1.2);
    const normal = (a, b) => (a && b && !a.equals(b) ? L.point(a.y - b.y, b.x - a.x).divideBy(a.distanceTo(b)) : null);
    rings.push(ring.map((corner, n) => {
      const before = normal(ring[n - 1], corner), after = normal(corner, ring[n + 1]);
      const mean = before && after ? before.add(after).divideBy(2) : before || after || L.point(0, 0);
      return corner.add(mean.multiplyBy(shift));
    }));
  },

  _updatePath() {
    const { _renderer: renderer, options } = this;
    if (!renderer._drawing) return;
    if (options.casing) {
      this.options = Object.assign(Object.create(options), { color: options.casing, weight: options.weight + 2.5 });
      renderer._updatePoly(this);
      this.options = options;
    }
    renderer._updatePoly(this);
    if (options.arrows) for (const part of this._parts) this._drawArrows(renderer._ctx, part);
  },

  _drawArrows(pen, part) {
    const steps = part.slice(1).map((corner, n) => corner.distanceTo(part[n]));
    const length = steps.reduce((sum, step) => sum + step, 0);
    if (length < 36) return;
    const spacing = length / Math.ceil(length / 110), size = 4 + this.options.weight / 2;
    let next = spacing / 2;
    Object.assign(pen, { fillStyle: this.options.color, strokeStyle: this.options.casing, lineWidth: 1 });
    pen.setLineDash([]);
    steps.forEach((step, n) => {
      for (; next < step; next += spacing) {
        const ahead = part[n + 1].subtract(part[n]).divideBy(step), at = part[n].add(ahead.multiplyBy(next));
        pen.beginPath();
        for (const [along, across] of [[1, 0], [-0.8, 0.85], [-0.8, -0.85]]) {
          pen.lineTo(at.x + size * (along * ahead.x - across * ahead.y), at.y + size * (along * ahead.y + across * ahead.x));
        }
        pen.closePath();
        pen.fill();
        pen.stroke();
      }
      next -= step;
    });
  },
});
