// A plan's layer: site markers, names, tooltips and the legend. Text is set only as textContent.
(function () {
  const {element} = QueueMap;
  // Beyond this many candidates, one marker follows the pointer in place of one for each.
  const MOST_CANDIDATE_MARKERS = 1000;
  const SITE_WORDS = {kept: "Site that is kept", closed: "Closed site", candidate: "Candidate site"};

  function siteMarker(sites, row, className, face, zIndexOffset) {
    face.dataset.site = row;
    const icon = L.divIcon({className: "qm-anchor", html: face, iconSize: [0, 0]});
    const marker = L.marker([sites.y[row], sites.x[row]], {icon, keyboard: false, zIndexOffset});
    face.className = className;
    marker.feature = {type: "Feature", properties: {site: row}};
    return marker;
  }

  function otherMarker(data, row, kind, selected) {
    const unseen = kind === "candidate" && data.sites.arePoints && row < data.points.x.length;
    const classes = `qm-site qm-${kind}${unseen ? " qm-unseen" : ""}${row === selected ? " qm-selected" : ""}`;
    const face = element("div", "");
    face.dataset.kind = kind;
    return siteMarker(data.sites, row, classes, face, kind === "candidate" ? 0 : 2000);
  }

  function centreMarker(data, centre, selected) {
    const flags = {failing: centre.failing, idle: centre.idle, "kept-centre": centre.kept,
      selected: centre.row === selected};
    const classes = Object.keys(flags).filter(flag => flags[flag]).map(flag => ` qm-${flag}`);
    const face = element("div", "", undefined, centre.badge);
    [face.style.backgroundColor, face.style.color] = data.palette[centre.colour];
    const rank = flags.selected ? 8000 : centre.failing ? 6000 : 4000;
    return siteMarker(data.sites, centre.row, `qm-centre${classes.join("")}`, face, rank);
  }

  // Shrink the markers where they crowd, and name as many centres as fit without a collision.
  function arrange(map, data, names, selected) {
    const size = map.getSize();
    const inView = data.centres
      .map(centre => ({centre, at: map.latLngToContainerPoint([data.sites.y[centre.row], data.sites.x[centre.row]])}))
      .filter(({at}) => at.x > 0 && at.y > 0 && at.x < size.x && at.y < size.y)
      .sort((a, b) => (b.centre.row === selected) - (a.centre.row === selected));
    // Judged by the demand's extent, so that two plans side by side get markers of one size.
    const ends = values => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
    const [xs, ys] = data.extent ??= [ends(data.points.x), ends(data.points.y)];
    const extent = L.bounds([0, 1].map(k => map.latLngToContainerPoint([ys[k], xs[k]]))).getSize();
    const spread = inView.length > 40 ? L.point(Math.min(extent.x, size.x), Math.min(extent.y, size.y)) : size;
    const room = spread.x * spread.y / (inView.length || 1);
    map.getContainer().dataset.crowd = room < 1300 ? "dense" : room < 9000 ? "busy" : "calm";
    names.clearLayers();
    if (room < 4000) return;
    const half = centre => Math.max(room < 9000 ? 9 : 12, 4 * centre.badge.length + 5)
      + (centre.row === selected ? 6 : centre.failing || centre.kept ? 3 : 0);
    const taken = inView.map(({centre, at}) => L.bounds(at.subtract([half(centre), 11]), at.add([half(centre), 11])));
    for (const {centre, at} of inView) {
      const name = data.sites.names[centre.row];
      const text = name.length > 24 ? `${name.slice(0, 23)}…` : name;
      const width = 7 * text.length, gap = half(centre) + 4;
      const offsets = [[gap, -8], [-gap - width, -8], [-width / 2, -30], [-width / 2, 14]];
      const boxes = offsets.map(offset => L.bounds(at.add(offset), at.add(offset).add([width, 16])));
      const k = boxes.findIndex(box => box.min.x > 0 && box.max.x < size.x && box.min.y > 0
        && box.max.y < size.y && !taken.some(other => other.intersects(box)));
      if (k < 0) continue;
      taken.push(boxes[k]);
      const label = element("div", "qm-name", undefined, text);
      label.style.justifyContent = ["flex-start", "flex-end", "center", "center"][k];
      const icon = L.divIcon({className: "", html: label, iconSize: [width, 16], iconAnchor: offsets[k].map(v => -v)});
      L.marker([data.sites.y[centre.row], data.sites.x[centre.row]],
        {icon, interactive: false, keyboard: false, pane: "shadowPane"}).addTo(names);
    }
  }

  function tooltip(title, facts, row, footer) {
    const box = element("div", "qm-facts");
    element("b", "", box, title);
    for (const {header, values, words, decimals} of facts) {
      const value = words ? words[values[row]] : values[row];
      if (value === null || value === "") continue;
      const line = element("div", "", box);
      element("span", "", line, header);
      element("span", "", line, typeof value === "number" ? QueueMap.number(value, decimals) : value);
    }
    if (footer) element("i", "", box, footer);
    return box;
  }

  function legend(map, data) {
    const box = element("details", "qm-legend");
    box.open = map.queuemap.legendOpen ?? map.getSize().x > 600;
    box.addEventListener("toggle", () => { map.queuemap.legendOpen = box.open; });
    element("summary", "", box, "Legend");
    const entry = (symbol, label) => {
      const line = element("div", "", box);
      const key = element("span", `qm-key qm-key-${symbol}`, element("span", "qm-cell", line));
      return [key, element("span", "", line, label)];
    };
    const labels = new Map(data.legend.map(([symbol, label]) => [symbol, entry(symbol, label)[1]]));
    const [circle, amount] = entry("size", "");
    L.DomEvent.disableClickPropagation(box);
    const control = Object.assign(L.control({position: "bottomleft"}), {onAdd: () => box});
    control.update = (points, arrows) => {
      const people = QueueMap.roundDown(Math.min((9 / points.perRoot) ** 2, data.largest || 1));
      circle.style.width = circle.style.height = `${2 * points.radius(people)}px`;
      amount.textContent = `${QueueMap.number(people)} ${data.peopleUnit}`;
      if (labels.has("arrow")) {
        const words = data.legend.find(([symbol]) => symbol === "arrow")[1];
        labels.get("arrow").textContent = arrows.crowded ? `${words} (zoom in for all)` : words;
      }
    };
    return control;
  }

  function hover(map, group, data, points, selected) {
    const centreAt = new Map(data.centres.map((centre, k) => [centre.row, k]));
    const tip = element("div", "qm-tooltip", map.getContainer());
    let roving = null;
    const content = event => {
      if (event.buttons || event.target.closest(".leaflet-control")) return null;
      const at = map.mouseEventToLayerPoint(event);
      let face = event.target.closest("[data-site]");
      if (!face && data.sites.plain) {
        const row = points.find(points.sitePixels, data.sites.plain, at, () => 4);
        if (roving) group.removeLayer(roving);
        roving = row < 0 ? null : otherMarker(data, row, "candidate", selected).addTo(group);
        face = roving && roving.options.icon.options.html;
      }
      const site = face ? Number(face.dataset.site) : -1;
      if (centreAt.has(site)) return tooltip(data.sites.names[site], data.centreFacts, centreAt.get(site));
      const words = face && SITE_WORDS[face.dataset.kind];
      const isPoint = data.sites.arePoints && site < data.points.x.length;
      if (face && !isPoint) return tooltip(data.sites.names[site], [], site, words);
      const point = face ? site : points.pointAt(at);
      return point < 0 ? null : tooltip(data.points.names[point], data.points.facts, point, words);
    };
    const hide = () => { tip.style.display = "none"; };
    const show = event => {
      const box = content(event);
      if (!box) return hide();
      tip.replaceChildren(box);
      tip.style.display = "block";
      const at = map.mouseEventToContainerPoint(event), size = map.getSize();
      const fitsRight = at.x + 18 + tip.offsetWidth < size.x;
      tip.style.left = `${Math.max(fitsRight ? at.x + 16 : at.x - 16 - tip.offsetWidth, 2)}px`;
      tip.style.top = `${Math.max(Math.min(at.y - 12, size.y - tip.offsetHeight - 4), 2)}px`;
    };
    const events = {mousemove: show, mouseleave: hide, wheel: hide};
    L.DomEvent.on(map.getContainer(), events);
    return () => {
      L.DomEvent.off(map.getContainer(), events);
      tip.remove();
    };
  }

  function draw(map, group, data, selected) {
    const {sites} = data, state = map.queuemap;
    for (const key of ["x", "y", "names"]) {
      sites[key] = data.points[key].slice(0, sites.shared).concat(sites[key]);
    }
    state.lengthUnit = data.lengthUnit;
    if (!state.hasDrawn) {
      data.centres.forEach(({row}) => state.bounds.extend([sites.y[row], sites.x[row]]));
      state.fit();
    }
    state.hasDrawn = true;
    state.drawScale();

    if (sites.others.candidate.length > MOST_CANDIDATE_MARKERS) {
      sites.plain = sites.others.candidate.filter(row => row !== selected);
      sites.others.candidate = sites.others.candidate.filter(row => row === selected);
    }
    for (const [kind, rows] of Object.entries(sites.others)) {
      rows.forEach(row => otherMarker(data, row, kind, selected).addTo(group));
    }
    data.centres.forEach(centre => centreMarker(data, centre, selected).addTo(group));

    const key = legend(map, data).addTo(map);
    const points = new QueueMap.Points(data, selected, arrows => {
      key.update(points, arrows);
      window.queuemap = {map, centres: data.centres.length, arrows: arrows.count,
        points: data.points.x.length, selected, draws: state.draws};
    });
    state.draws = (state.draws || 0) + 1;
    points.addTo(group);
    const names = L.layerGroup().addTo(group);
    const rearrange = () => arrange(map, data, names, selected);
    map.on("moveend", rearrange);
    rearrange();
    const stopHover = hover(map, group, data, points, selected);
    group.once("remove", () => {
      map.off("moveend", rearrange);
      stopHover();
      key.remove();
      // streamlit-folium keeps every group that it has ever shown.
      group.clearLayers();
    });
  }

  QueueMap.plan = function (group, data, selected) {
    if (group._map) draw(group._map, group, data, selected);
    else group.once("add", () => draw(group._map, group, data, selected));
  };
})();
