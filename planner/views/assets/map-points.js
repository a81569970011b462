// All points and arrows as one layer on Leaflet's canvas: no object is made for any of them.
// It uses the private drawing hooks of the vendored Leaflet.
QueueMap.Points = L.Path.extend({
  options: {interactive: false},

  initialize(data, selected, onDrawn) {
    Object.assign(this, {data, selected, onDrawn});
    const {people} = data.points;
    this.largestFirst = Uint32Array.from(people.keys()).sort((a, b) => people[b] - people[a]);
    this.siteColours = new Map(data.centres.map(centre => [centre.row, centre.colour]));
  },

  _project() {
    const map = this._map, {data} = this, origin = map.getPixelOrigin();
    const factor = map.options.crs.scale(map.getZoom() - 1) / map.options.crs.scale(0);
    this.atZoomOne = this.atZoomOne || [data.points, data.sites].map(({x, y}) => {
      const pixels = new Float64Array(2 * x.length);
      x.forEach((_, i) => {
        const pixel = map.project([y[i], x[i]], 1);
        pixels[2 * i] = pixel.x;
        pixels[2 * i + 1] = pixel.y;
      });
      return pixels;
    });
    [this.pointPixels, this.sitePixels] = this.atZoomOne.map(
      pixels => pixels.map((value, k) => value * factor - (k % 2 ? origin.y : origin.x)));

    // Areas are proportional to people, and together fill a small share of the first view.
    const side = Math.min(map.getSize().x, map.getSize().y);
    const growth = Math.min(2 ** (Math.max(map.getZoom() - map.queuemap.homeZoom, -2) / 2), 2.5);
    const count = data.points.x.length;
    this.perRoot = growth * Math.min(
      side / 24 / Math.sqrt(data.largest || 1), Math.sqrt(0.022 * side * side / (data.total || 1)));
    this.least = Math.min(growth * (count > 20000 ? 1 : count > 2000 ? 1.6 : 3), 4);
  },

  _update() {
    if (this._map) this._updatePath();
  },

  radius(people) {
    return Math.max(this.perRoot * Math.sqrt(people), this.least);
  },

  // The row, among `rows`, that is under a layer point; -1 if none is.
  find(pixels, rows, at, reach) {
    let found = -1, nearest = Infinity;
    for (const row of rows) {
      const dx = pixels[2 * row] - at.x, dy = pixels[2 * row + 1] - at.y, apart = dx * dx + dy * dy;
      if (apart < nearest && apart <= reach(row) ** 2) [found, nearest] = [row, apart];
    }
    return found;
  },

  pointAt(at) {
    const {people} = this.data.points;
    return this.find(this.pointPixels, this.largestFirst, at, i => this.radius(people[i]) + 3);
  },

  _updatePath() {
    const renderer = this._renderer;
    if (!renderer._drawing) return;
    const context = renderer._ctx, {min, max} = renderer._bounds;
    const near = (pixels, k, margin) => pixels[2 * k] > min.x - margin && pixels[2 * k] < max.x + margin
      && pixels[2 * k + 1] > min.y - margin && pixels[2 * k + 1] < max.y + margin;
    context.save();
    context.setLineDash([]);
    const arrows = this.drawArrows(context, near);
    this.drawPoints(context, near);
    this.drawCandidates(context, near);
    context.restore();
    this.onDrawn(arrows);
  },

  drawArrows(context, near) {
    const {points, sites, outward, most} = this.data.arrows;
    const all = [...points.keys()];
    const inView = all.filter(
      k => near(this.pointPixels, points[k], 0) || near(this.sitePixels, sites[k], 0));
    const crowded = inView.length > most;
    const shown = crowded ? inView.filter(k => sites[k] === this.selected) : inView;
    const head = shown.length > 600 ? 5 : 7;
    const picked = this.siteColours.has(this.selected);
    for (const k of shown) {
      const ends = [[this.pointPixels, points[k]], [this.sitePixels, sites[k]]].map(
        ([pixels, row]) => L.point(pixels[2 * row], pixels[2 * row + 1]));
      const [from, to] = outward ? ends.reverse() : ends;
      const chosen = sites[k] === this.selected, length = from.distanceTo(to);
      context.strokeStyle = this.data.palette[this.siteColours.get(sites[k])][0];
      context.globalAlpha = chosen ? 1 : picked ? 0.45 : 0.75;
      context.lineWidth = chosen && !crowded ? 2 : 1.1;
      context.beginPath();
      context.moveTo(from.x, from.y);
      context.lineTo(to.x, to.y);
      if (length > 24) {
        const along = to.subtract(from).divideBy(length);
        const tip = from.add(along.multiplyBy(length / 2 + head / 2));
        const back = tip.subtract(along.multiplyBy(head));
        context.moveTo(back.x - along.y * head / 2, back.y + along.x * head / 2);
        context.lineTo(tip.x, tip.y);
        context.lineTo(back.x + along.y * head / 2, back.y - along.x * head / 2);
      }
      context.stroke();
    }
    return {count: shown.length, crowded};
  },

  drawPoints(context, near) {
    const {people, served, colours} = this.data.points, {theme} = this._map.queuemap;
    const pixels = this.pointPixels, top = -Math.PI / 2, turn = 2 * Math.PI;
    for (const i of this.largestFirst) {
      const radius = this.radius(people[i]);
      if (!near(pixels, i, radius)) continue;
      const x = pixels[2 * i], y = pixels[2 * i + 1], share = served ? served[i] : 1;
      const colour = served && colours[i] >= 0 ? this.data.palette[colours[i]][0] : theme.primary;
      context.globalAlpha = served ? 0.85 : 0.6;
      context.fillStyle = colour;
      if (share >= 1 && radius < 1.5) {
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      if (share > 0) {
        context.beginPath();
        if (share < 1) context.moveTo(x, y);
        context.arc(x, y, radius, top, top + turn * share);
        context.fill();
      }
      if (share < 1) {
        context.beginPath();
        context.arc(x, y, radius, top + turn * share, top + turn);
      }
      if (share < 1 || radius >= 3) {
        context.strokeStyle = share < 1 ? theme.red : theme.paper;
        context.lineWidth = share >= 1 ? 0.7 : radius < 2.5 ? 0.7 : Math.max(1.4, radius / 7);
        context.stroke();
      }
    }
  },

  drawCandidates(context, near) {
    const {plain = [], arePoints} = this.data.sites, pixels = this.sitePixels;
    if (arePoints) return;
    context.globalAlpha = 0.6;
    context.fillStyle = this._map.queuemap.theme.muted;
    for (const j of plain) {
      if (!near(pixels, j, 3)) continue;
      const x = pixels[2 * j], y = pixels[2 * j + 1];
      context.beginPath();
      [[0, -3], [3, 0], [0, 3], [-3, 0]].forEach(([dx, dy]) => context.lineTo(x + dx, y + dy));
      context.fill();
    }
  },
});
