// A view's people: dots with arrows or, where those would crowd, shaded cells.
// biome-ignore lint/correctness/noUnusedVariables: map-plan.js uses it.
class People {
  /** @param {QMap} map @param {PlanData} data @param {number} selected */
  constructor(map, data, selected) {
    this.map = map;
    this.data = data;
    this.selected = selected;
    const {people} = data.points;
    this.largestFirst = data.largestFirst ??= Uint32Array.from(people.keys()).sort((a, b) => people[b] - people[a]);
    this.siteColours = new Map(data.centres.map(centre => [centre.row, centre.colour]));
    const bytes = text => {
      const letters = atob(text);
      return new Uint8Array(letters.length).map((_, k) => letters.charCodeAt(k));
    };
    /** @param {View} view */
    this.slicesOf = view => view.decoded ??= view.slices.map(([share, mark]) => (
      [bytes(share), typeof mark === "number" ? new Uint8Array(people.length).fill(mark) : bytes(mark)]));
  }

  project() {
    const {map, data} = this, {projection, homeZoom} = map.queuemap;
    const key = `${map.getZoom()} ${map.getPixelOrigin()} ${map.getSize()}`;
    if (key === this.projected) return;
    this.projected = key;
    this.pointPixels = projection.pixels(data.points);
    this.sitePixels = projection.pixels(data.sites);
    const [x, y] = [data.points.x[0], data.points.y[0]];
    const spacing = projection.local(x, y).distanceTo(projection.local(x, y + data.points.spacing));
    this.spacing = spacing * projection.now().factor;
    // Areas are proportional to people, and together fill a small share of the first view.
    const side = Math.min(map.getSize().x, map.getSize().y), count = data.points.x.length;
    const growth = Math.min(2 ** (Math.max(map.getZoom() - homeZoom, -2) / 2), count > 20000 ? 6 : 2.5);
    this.perRoot = growth * Math.min(
      side / 24 / Math.sqrt(data.largest || 1), Math.sqrt(0.022 * side * side / (data.total || 1)));
    this.least = Math.min(growth * (count > 20000 ? 0.7 : count > 600 ? 1.8 : 3), 4);
  }

  radius(people) {
    return Math.max(this.perRoot * Math.sqrt(people), this.least);
  }

  // The row, among `rows`, that is under a layer point; -1 if none is.
  find(pixels, rows, at, reach) {
    let found = -1, nearest = Infinity;
    for (const row of rows) {
      const dx = pixels[2 * row] - at.x, dy = pixels[2 * row + 1] - at.y, apart = dx * dx + dy * dy;
      if (apart < nearest && apart <= reach(row) ** 2) [found, nearest] = [row, apart];
    }
    return found;
  }

  pointAt(at) {
    const {people} = this.data.points;
    return this.find(this.pointPixels, this.largestFirst, at, i => this.radius(people[i]) + 3);
  }

  // Whether the places in sight merge into cells.
  /** @param {View} view */
  areCrowded(view) {
    const {dots, closeDots, closePixels} = this.data.most, pixels = this.pointPixels;
    if (this.spacing >= 1.5 * closePixels) return false;
    const low = this.map.containerPointToLayerPoint([0, 0]), high = low.add(this.map.getSize());
    let seen = 0;
    for (let k = 0; k < pixels.length; k += 2) {
      if (pixels[k] > low.x && pixels[k] < high.x && pixels[k + 1] > low.y && pixels[k + 1] < high.y) seen += 1;
    }
    return seen > (this.spacing < closePixels && !view.arrows ? closeDots : dots);
  }

  // Returns what was drawn, for the legend.
  /** @param {Context} context @param {L.Bounds} bounds @param {View} view */
  paint(context, {min, max}, view) {
    const near = (pixels, k, margin) => pixels[2 * k] > min.x - margin && pixels[2 * k] < max.x + margin
      && pixels[2 * k + 1] > min.y - margin && pixels[2 * k + 1] < max.y + margin;
    if (!view.slices.length) return {arrows: 0, full: 0};
    const rows = this.largestFirst.filter(i => near(this.pointPixels, i, 30));
    const {dots} = this.data.most, crowded = this.areCrowded(view);
    const full = crowded ? this.drawCells(context, view) : 0;
    const arrows = view.arrows || this.siteColours.has(this.selected)
      ? this.drawArrows(context, near, rows.length > dots || !view.arrows) : 0;
    if (!crowded) this.drawDots(context, view, rows);
    return {arrows, full};
  }

  // Returns the people in a cell of the darkest shade. All places count, so a pan changes nothing.
  /** @param {Context} context @param {View} view */
  drawCells(context, view) {
    const {people} = this.data.points, {marks} = view, pixels = this.pointPixels, kinds = marks.length;
    const side = Math.max(this.data.cellPixels, Math.round(this.spacing));
    if (this.cells?.projected !== this.projected) {
      const numbers = new Map(), corners = [], totals = [];
      // Each place is spread over four spots, or a raster's grid would show as stripes.
      const of = new Uint32Array(4 * people.length).map((_, spot) => {
        const x = Math.floor((pixels[2 * (spot >> 2)] + this.spacing * (spot & 1 ? 0.25 : -0.25)) / side);
        const y = Math.floor((pixels[2 * (spot >> 2) + 1] + this.spacing * (spot & 2 ? 0.25 : -0.25)) / side);
        const key = x * 32749 + y;
        let cell = numbers.get(key);
        if (cell === undefined) {
          cell = totals.push(0) - 1;
          numbers.set(key, cell);
          corners.push(x * side, y * side);
        }
        totals[cell] += people[spot >> 2] / 4;
        return cell;
      });
      const busy = Float64Array.from(totals).sort()[Math.floor(0.85 * (totals.length - 1))];
      this.cells = {projected: this.projected, of, corners, full: QueueMap.roundDown(busy || 1)};
    }
    const {of, corners, full} = this.cells, sums = new Float64Array(kinds * corners.length / 2);
    for (const [share, mark] of this.slicesOf(view)) {
      of.forEach((cell, spot) => { sums[cell * kinds + mark[spot >> 2]] += people[spot >> 2] * share[spot >> 2] / 1020; });
    }
    const draw = (cell, k) => {
      const {colour, palest, darkest, cell: shape} = marks[k], half = side / 2;
      const x = corners[2 * cell] + half, y = corners[2 * cell + 1] + half, tip = 0.65 * side;
      context.fillStyle = colour;
      context.globalAlpha = palest + (darkest - palest) * Math.min(sums[cell * kinds + k] / full, 1);
      if (shape === "square") return context.fillRect(x - half, y - half, side, side);
      context.beginPath();
      if (shape === "round") context.arc(x, y, 0.52 * side, 0, 2 * Math.PI);
      else [[-tip, 0], [0, -tip], [tip, 0], [0, tip]].forEach(([dx, dy]) => context.lineTo(x + dx, y + dy));
      context.fill();
    };
    for (let cell = 0; cell < corners.length / 2; cell++) {
      let best = -1, most = 0;
      marks.forEach(({weight}, k) => {
        const amount = sums[cell * kinds + k];
        if (amount && !weight) draw(cell, k);
        if (amount * weight > most) [best, most] = [k, amount * weight];
      });
      if (best >= 0) draw(cell, best);
    }
    return full;
  }

  /** @param {Context} context */
  drawArrows(context, near, selectedOnly) {
    const {points, sites, outward} = this.data.arrows;
    const shown = [...points.keys()].filter(k => (!selectedOnly || sites[k] === this.selected)
      && (near(this.pointPixels, points[k], 0) || near(this.sitePixels, sites[k], 0)));
    const head = shown.length > 600 ? 5 : 7;
    const picked = this.siteColours.has(this.selected);
    const spot = (pixels, row) => L.point(pixels[2 * row], pixels[2 * row + 1]);
    for (const k of shown) {
      const ends = [spot(this.pointPixels, points[k]), spot(this.sitePixels, sites[k])];
      const [from, to] = outward ? ends.reverse() : ends;
      const chosen = sites[k] === this.selected, length = from.distanceTo(to);
      context.strokeStyle = this.data.palette[this.siteColours.get(sites[k])][0];
      context.globalAlpha = chosen ? 1 : picked ? 0.45 : 0.7;
      context.lineWidth = chosen && !selectedOnly ? 2 : 1;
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
    return shown.length;
  }

  // Each is a pie of its marks.
  /** @param {Context} context @param {View} view @param {Uint32Array} rows */
  drawDots(context, view, rows) {
    const {people} = this.data.points, pixels = this.pointPixels, slices = this.slicesOf(view);
    for (const i of rows) {
      const x = pixels[2 * i], y = pixels[2 * i + 1], radius = this.radius(people[i]);
      // A dot that is drawn larger than its people is the paler for it.
      const strength = Math.max(Math.min(this.perRoot * Math.sqrt(people[i]) / radius, 1), 0.35);
      let angle = -Math.PI / 2;
      for (const [share, marks] of slices) {
        if (!share[i]) continue;
        const {colour, opacity, ringed} = view.marks[marks[i]];
        context.beginPath();
        if (share[i] < 255) context.moveTo(x, y);
        context.arc(x, y, radius, angle, angle += 2 * Math.PI * share[i] / 255);
        context.closePath();
        context.globalAlpha = opacity;
        context.fillStyle = colour;
        context.fill();
        context.globalAlpha = ringed ? strength : 0.95;
        context.strokeStyle = ringed ? colour : this.map.queuemap.theme.paper;
        context.lineWidth = ringed ? Math.min(Math.max(radius / 3, 1), 2.2) : 0.5;
        context.stroke();
      }
    }
  }
}
