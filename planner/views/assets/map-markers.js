// Sites and names. No badge or name covers another, or a control.
// biome-ignore lint/correctness/noUnusedVariables: map-plan.js uses it.
class Markers {
  /** @param {QMap} map @param {L.FeatureGroup} group @param {PlanData} data @param {People} people @param {number} selected */
  constructor(map, group, data, people, selected) {
    this.map = map;
    this.group = group;
    this.data = data;
    this.people = people;
    this.selected = selected;
    this.shown = [];
    this.centreAt = new Map(data.centres.map((centre, k) => [centre.row, k]));
    this.kindOf = new Map(Object.entries(data.sites.others).flatMap(([kind, rows]) => rows.map(row => [row, kind])));
    this.ruler = document.createElement("canvas").getContext("2d");
    this.ruler.font = `600 12px ${getComputedStyle(map.getContainer()).fontFamily}`;
  }

  // A click on it reports the site's row.
  marker(row, className, text, offset = L.point(0, 0)) {
    const {sites} = this.data, anchor = QueueMap.element("div", "");
    const face = QueueMap.element("div", className + (row === this.selected ? " qm-selected" : ""), anchor, text);
    Object.assign(face.style, {left: `${offset.x}px`, top: `${offset.y}px`});
    face.dataset.site = String(row);
    const icon = L.divIcon({className: "qm-anchor", html: anchor, iconSize: [0, 0]});
    const marker = L.marker([sites.y[row], sites.x[row]], {icon, keyboard: false, zIndexOffset: text ? 4000 : 0});
    marker.feature = {type: "Feature", geometry: null, properties: {site: row}};
    return Object.assign(marker.addTo(this.group), {face});
  }

  // For a site that is otherwise only paint, or not drawn at all.
  plainMarker(row) {
    const kind = this.kindOf.get(row) ?? "existing";
    const unseen = kind === "candidate" && this.data.sites.arePoints && row < this.data.points.x.length;
    return this.marker(row, `qm-site qm-${kind}${unseen ? " qm-unseen" : ""}`);
  }

  // The first free box of this size among the offsets from a place. It is then taken.
  place(at, width, height, offsets) {
    const size = this.map.getSize();
    for (const offset of offsets) {
      const middle = at.add(offset), half = L.point(width / 2, height / 2);
      const box = L.bounds(middle.subtract(half), middle.add(half));
      const onMap = box.min.x >= 0 && box.min.y >= 0 && box.max.x <= size.x && box.max.y <= size.y;
      if (onMap && !this.taken.some(other => other.overlaps(box))) {
        this.taken.push(box);
        return L.point(offset);
      }
    }
    return null;
  }

  *spiral(rings) {
    yield [0, 0];
    for (let ring = 1; ring <= rings; ring++) {
      for (let k = 0; k < 8 * ring; k++) {
        const angle = 2 * Math.PI * k / (8 * ring);
        yield [Math.round(9 * ring * Math.cos(angle)), Math.round(9 * ring * Math.sin(angle))];
      }
    }
  }

  write(words, at, className, beside) {
    const text = words.length > 60 ? `${words.slice(0, 59)}…` : words, isTown = className === "qm-town";
    const width = this.ruler.measureText(text).width + (isTown ? 18 : 6), height = isTown ? 26 : 16;
    const [x, y] = beside ? [(beside.x + width) / 2, (beside.y + height) / 2] : [0, height];
    const offset = this.place(at, width, height, [[x, 0], [-x, 0], [0, -y], [0, y]]);
    if (!offset) return false;
    const html = QueueMap.element("div", `qm-name ${className}`, undefined, text);
    const icon = L.divIcon({className: "", html, iconSize: [0, 0]});
    this.shown.push(L.marker(this.map.containerPointToLatLng(at.add(offset)),
      {icon, interactive: false, keyboard: false, pane: "shadowPane"}).addTo(this.group));
    return true;
  }

  /** @param {Centre} centre @param {L.Point} at @param {View} view @param {boolean} small */
  badge(centre, at, view, small) {
    const text = centre.badge, high = centre.change ? 28 : small ? 18 : 24;
    const rim = centre.failing || (centre.kept && !centre.change) ? 8 : 3;
    const size = L.point(Math.max(high, 8.5 * text.length + 8) + rim, high + rim);
    const offset = this.place(at, size.x, size.y, this.spiral(centre.change && centre.rank > 5 && centre.row !== this.selected ? 4 : 8));
    if (!offset) return null;
    if (offset.x || offset.y) this.leaders.push([centre.row, offset]);
    const flags = {failing: centre.failing, idle: centre.idle, "kept-centre": centre.kept && !centre.change,
      small: small && !centre.change, [centre.change]: centre.change};
    const classes = Object.keys(flags).filter(flag => flags[flag]).map(flag => ` qm-${flag}`);
    const marker = this.marker(centre.row, `qm-centre${classes.join("")}`, text, offset);
    if (view.arrows && !centre.change) {
      [marker.face.style.backgroundColor, marker.face.style.color] = this.data.palette[centre.colour];
    }
    this.shown.push(marker);
    return {centre, at: at.add(offset), size};
  }

  // Decides what gets a badge, a marker or a name in this view. The other sites are left to `paint`.
  /** @param {View} view @param {number} inAKey */
  arrange(view, inAKey) {
    const {map, data, selected} = this, size = map.getSize(), frame = map.getContainer().getBoundingClientRect();
    this.shown.splice(0).forEach(layer => this.group.removeLayer(layer));
    const shift = map.layerPointToContainerPoint([0, 0]), pixels = this.people.sitePixels;
    const spot = row => L.point(pixels[2 * row], pixels[2 * row + 1]).add(shift);
    const isIn = at => at.x > 0 && at.y > 0 && at.x < size.x && at.y < size.y;
    const inView = row => isIn(spot(row));
    this.taken = [...map.getContainer().querySelectorAll(".leaflet-control")].map(control => {
      const {left, top, right, bottom} = control.getBoundingClientRect();
      return L.bounds([left - frame.left, top - frame.top], [right - frame.left, bottom - frame.top]);
    });

    // Before all else, so that the worst place has its name.
    const labels = view.labels.map(([words, x, y, radius]) => {
      const at = map.latLngToContainerPoint([y, x]), side = 2 * at.distanceTo(map.latLngToContainerPoint([y + radius, x]));
      if (side) this.taken.push(L.bounds(at.subtract([0.4 * side, 0.4 * side]), at.add([0.4 * side, 0.4 * side])));
      return {words, at, beside: side ? L.point(side, side) : undefined};
    });
    let labelsLeft = 14;
    for (const {words, at, beside} of labels) {
      if (labelsLeft && this.write(words, at, beside ? "qm-worst" : "", beside)) labelsLeft -= 1;
    }

    const centres = data.centres.filter(({row}) => inView(row) && (view.showsCentres || row === selected));
    const isNational = centres.length > data.most.badges;
    const ranked = centres.filter(centre => centre.change).sort((a, b) => a.rank - b.rank);
    const others = centres.filter(centre => !centre.change).sort((a, b) => Number(b.failing) - Number(a.failing) || b.people - a.people);
    const withBadges = others.length <= data.most.badges && (view.arrows || !data.hasBefore);
    // Numbers take a small share of the region, and new centres get at least half of them.
    const {bounds} = map.queuemap, region = L.bounds([bounds.getNorthWest(), bounds.getSouthEast()].map(
      corner => map.latLngToContainerPoint(corner))).getSize();
    const room = Math.min(region.x, size.x) * Math.min(region.y, size.y) / data.most.pixelsForARank;
    const {isAboutCentres} = view;
    const ranks = Math.round(Math.min(isAboutCentres ? Math.max(room, 6) : 5, isNational ? inAKey : data.most.ranks));
    const numbered = [...new Set([...ranked.filter(c => c.change === "new").slice(0, (ranks + 1) / 2), ...ranked])];
    const wanted = new Set([...centres.filter(({row}) => row === selected), ...numbered, ...(withBadges ? others : [])]);
    const badges = [];
    this.leaders = [];
    for (const centre of wanted) {
      const badge = (!centre.change || badges.length < ranks) && this.badge(centre, spot(centre.row), view, others.length > 25);
      if (badge) badges.push(badge);
    }
    const badged = new Set(badges.map(({centre}) => centre));
    const quiet = !isAboutCentres && others.length > data.most.sites;
    this.painted = centres.filter(centre => !badged.has(centre) && !(quiet && !centre.change && !centre.failing));
    /** @type {Set<string>} */
    this.symbols = new Set(this.painted.map(centre => centre.change || (centre.failing ? "failing" : "existing")));
    for (const centre of badged) {
      const flags = [centre.change || "centre", centre.failing && "failing", centre.idle && "idle",
        centre.kept && !centre.change && "kept-centre"];
      flags.forEach(flag => this.symbols.add(flag));
    }
    this.paintedOthers = [];
    for (const [kind, all] of Object.entries(data.sites.others)) {
      const rows = all.filter(inView), few = rows.length <= data.most.sites;
      rows.filter(row => few || row === selected).forEach(row => this.shown.push(this.plainMarker(row)));
      if (!few && kind !== "candidate") this.paintedOthers.push(rows);
      if (rows.length && (kind !== "candidate" || (few && !data.sites.arePoints))) this.symbols.add(kind);
    }

    const written = new Set(), nameOf = centre => data.sites.names[centre.row].split(", ")[0];
    // On a country the names stand in a key, since beside the numbers they would hide the map.
    this.key = isNational && data.hasRanks
      ? [...badged].filter(centre => centre.change).sort((a, b) => a.rank - b.rank).map(centre => [centre.badge, nameOf(centre)]) : [];
    for (const {centre, at, size: beside} of isNational ? [] : badges) {
      if (written.size >= (isAboutCentres ? 16 : 8)) break;
      if (this.write(nameOf(centre), at, "", beside)) written.add(nameOf(centre));
    }
    const {towns, projection} = map.queuemap, townPixels = projection.pixels(towns);
    for (let k = 0, tried = 0, left = size.x * size.y / 22000; k < towns.x.length && left > 0 && tried < 200; k++) {
      const at = L.point(townPixels[2 * k], townPixels[2 * k + 1]).add(shift);
      if (!isIn(at) || written.has(towns.names[k])) continue;
      tried += 1;
      if (this.write(towns.names[k], at, "qm-town")) left -= 1;
    }
  }

  /** @param {Context} context */
  paint(context) {
    const {theme} = this.map.queuemap, pixels = this.people.sitePixels, many = this.painted.length > 300;
    const draw = (row, half, round, fill, line) => {
      const [x, y] = [pixels[2 * row], pixels[2 * row + 1]];
      context.beginPath();
      if (round) context.arc(x, y, half, 0, 2 * Math.PI);
      else context.rect(x - half, y - half, 2 * half, 2 * half);
      Object.assign(context, {fillStyle: fill, strokeStyle: line ?? fill, lineWidth: 1.2});
      context.fill();
      if (line) context.stroke();
    };
    context.globalAlpha = many ? 0.45 : 0.9;
    this.paintedOthers.flat().forEach(row => draw(row, 1.5, false, theme.ink));
    for (const {row, failing, change} of this.painted) {
      if (failing && !change) draw(row, many ? 2 : 3.5, false, theme.paper, theme.red);
      else if (!change) draw(row, many ? 1 : 3, false, theme.muted);
    }
    context.globalAlpha = 1;
    for (const {row, change} of this.painted.filter(centre => centre.change)) {
      const [fill, line] = change === "new" ? [theme.ink, theme.paper] : [theme.paper, theme.ink];
      draw(row, many ? 3.5 : 4.5, true, fill, line);
    }
    for (const [row, offset] of this.leaders) {
      draw(row, 2, true, theme.ink);
      context.stroke(new Path2D(`M${pixels[2 * row]} ${pixels[2 * row + 1]}l${offset.x} ${offset.y}`));
    }
  }
}
