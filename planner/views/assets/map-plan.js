// A plan's layer: which view shows, where the map goes, and tooltips. Text is only ever textContent.
(function () {
  const {element} = QueueMap;

  /** @param {string} title @param {Fact[]} facts @param {number} row @param {string} [footer] */
  function tooltip(title, facts, row, footer) {
    const lines = facts
      .map(({header, values, words, decimals}) => ({header, decimals, value: words ? words[values[row]] : values[row]}))
      .filter(({value}) => value !== null && value !== "")
      .map(({header, decimals, value}) => [header, typeof value === "number" ? QueueMap.number(value, decimals) : value]);
    return QueueMap.facts(title, lines, footer);
  }

  // One marker follows the pointer to sites that have none, so that any can be clicked.
  /** @param {QMap} map @param {L.FeatureGroup} group @param {PlanData} data @param {People} people @param {Markers} markers */
  function hover(map, group, data, people, markers) {
    const tip = element("div", "qm-tooltip", map.getContainer());
    const open = data.centres.map(centre => centre.row), others = Object.values(data.sites.others).flat();
    let roving = null;
    const content = event => {
      if (event.buttons || event.target.closest(".leaflet-control")) return null;
      const at = map.mouseEventToLayerPoint(event);
      let face = event.target.closest("[data-site]");
      // A candidate that is not drawn gives way to a centre that is.
      if (!face || face.classList.contains("qm-unseen")) {
        const rows = (face ? [open] : [open, others]).map(some => people.find(people.sitePixels, some, at, () => 5));
        const row = rows.find(each => each >= 0);
        if (!face || row !== undefined) {
          if (roving) group.removeLayer(roving);
          roving = row === undefined ? null : markers.plainMarker(row).setZIndexOffset(3000);
          face = roving?.face;
        }
      }
      const site = face ? Number(face.dataset.site) : -1;
      if (markers.centreAt.has(site)) return tooltip(data.sites.names[site], data.centreFacts, markers.centreAt.get(site));
      const words = face && data.symbols[markers.kindOf.get(site)];
      const isPoint = data.sites.arePoints && site < data.points.x.length;
      if (face && !isPoint) return tooltip(data.sites.names[site], [], site, words);
      const point = face ? site : people.pointAt(at);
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

  // Ways to go to a site, a point, a town or a district. `redraw` is for when the map does not move.
  /** @param {QMap} map @param {PlanData} data @param {People} people @param {() => void} redraw */
  function journeys(map, data, people, redraw) {
    const state = map.queuemap;
    const toPlace = places => row => {
      // Close enough for the places to come apart.
      const at = L.latLng(places.y[row], places.x[row]), apart = map.getZoom() + Math.log2(20 / (people.spacing || 20));
      Object.assign(state, {touched: true, district: null, found: at});
      map.setView(at, Math.max(map.getZoom(), state.homeZoom + 0.5, Math.min(apart, state.homeZoom + 7)), {animate: false});
      redraw();
    };
    const district = name => {
      const found = data.districts.find(each => each.name === name);
      Object.assign(state, {touched: true, district: found?.name, found: null});
      state.fit(found && L.latLngBounds(found.rings.flatMap(state.projection.corners)));
      redraw();
    };
    return {site: toPlace(data.sites), point: toPlace(data.points), town: toPlace(state.towns), district};
  }

  // In strips, because the picture's rows are evenly spaced and the map's latitudes are not.
  /** @param {Context} context @param {QMap} map @param {Picture} picture @param {() => void} loaded */
  function drawPicture(context, map, picture, loaded) {
    picture.image ??= Object.assign(new Image(), {onload: loaded, src: `data:image/png;base64,${picture.png}`});
    const {image, box: [west, south, east, north]} = picture, {width, height} = image;
    if (!height) return;
    const corner = (x, row) => map.latLngToLayerPoint([north + (south - north) * row / height, x]);
    const shrinks = corner(east, 0).x - corner(west, 0).x < width;
    Object.assign(context, {globalAlpha: 0.85, imageSmoothingEnabled: shrinks, imageSmoothingQuality: "high"});
    for (let row = 0; row < height; row += 32) {
      const rows = Math.min(32, height - row), from = corner(west, row), to = corner(east, row + rows);
      context.drawImage(image, 0, row, width, rows, from.x, from.y, to.x - from.x, to.y - from.y);
    }
  }

  /** @param {QMap} map @param {L.FeatureGroup} group @param {PlanData} data @param {number} [selected] @param {Visit} [visit] */
  function draw(map, group, data, selected, visit) {
    const {sites, centres, districts} = data, state = map.queuemap, {words} = state;
    state.clear?.();
    for (const key of ["x", "y", "names"]) {
      sites[key] = data.points[key].slice(0, sites.shared).concat(sites[key]);
    }
    sites.shared = 0;
    state.scaleBar = data.scaleBar;
    if (!state.draws) {
      centres.forEach(({row}) => state.bounds.extend([sites.y[row], sites.x[row]]));
      state.fitUntouched();
    }
    state.draws = (state.draws || 0) + 1;
    state.drawScale();

    const people = new People(map, data, selected);
    const markers = new Markers(map, group, data, people, selected);
    const viewNow = () => {
      const view = data.views.find(({key}) => key === state.view) ?? data.views[0];
      people.project();
      if (!view.afar || !people.areCrowded(view)) return view;
      view.fromAfar ??= {...view, decoded: undefined, ...view.afar};
      return view.fromAfar;
    };
    const districtNow = () => districts.find(({name}) => name === state.district);
    let drawn = {arrows: 0, full: 0}, moving = false;
    const painter = new QueueMap.Painter((context, bounds) => {
      if (!markers.painted || moving) return;
      const view = viewNow();
      if (view.picture) drawPicture(context, map, view.picture, () => painter._map && painter.repaint());
      state.projection.draw(context, view.areas.filter(area => !area.onTop), bounds);
      drawn = people.paint(context, bounds, view);
      state.projection.draw(context, view.areas.filter(area => area.onTop), bounds);
      markers.paint(context);
      const alone = districtNow();
      if (alone) {
        state.projection.draw(context, [Object.assign(alone, {opacity: 0.8, line: state.theme.ink, width: 2})], bounds, true);
      }
      if (state.found) {
        const {x, y} = map.latLngToLayerPoint(state.found);
        Object.assign(context, {globalAlpha: 1, strokeStyle: state.theme.primary, lineWidth: 3});
        context.stroke(new Path2D(`M${x - 24} ${y}a24 24 0 1 0 48 0a24 24 0 1 0 -48 0`));
      }
    }).addTo(group);

    const legend = element("div", "qm-legend"), panel = element("div", "qm-district"), key = element("div", "qm-numbers");
    const redraw = () => {
      moving = false;
      const view = viewNow(), alone = districtNow();
      buttons.mark(view.key);
      panel.replaceChildren(...(alone ? [QueueMap.facts(alone.label, alone.facts)] : []));
      if (alone) element("button", "", panel, words.showAll).addEventListener("click", () => go.district());
      const room = () => legend.offsetHeight + key.offsetHeight + key.offsetWidth, before = room();
      const arrange = (inAKey = data.most.inAKey) => {
        markers.arrange(view, inAKey);
        key.replaceChildren(...(markers.key.length ? [QueueMap.facts("", markers.key)] : []));
        // Long names take several lines, and the key must end above the legend.
        const {top} = legend.getBoundingClientRect(), lines = [...key.querySelectorAll(".qm-facts > div")];
        const fitting = lines.filter(line => line.getBoundingClientRect().bottom <= top - 4).length;
        if (top > 0 && fitting < Math.min(lines.length, inAKey)) arrange(fitting);
      };
      arrange();
      painter.repaint();
      QueueMap.fillLegend(legend, data, view, markers.symbols, people, drawn);
      // A legend or a key that has grown may now lie over a name.
      if (room() > before) {
        arrange();
        painter.repaint();
      }
      window.queuemap = {map, centres: centres.length, arrows: drawn.arrows, points: data.points.x.length,
        selected, draws: state.draws, view: view.key, inCells: drawn.full > 0, show: state.show};
    };
    state.show = key => {
      if (key === state.view) return;
      state.view = key;
      redraw();
      map.fire("viewchosen");
    };
    const go = journeys(map, data, people, redraw), buttons = QueueMap.viewButtons(data.views, state.show);
    const districtFact = data.points.facts.find(({isDistrict}) => isDistrict);
    const districtOf = point => districtFact?.words[districtFact.values[point]];
    const aroundSite = row => sites.districts.words[sites.districts.values[row]];
    const search = QueueMap.search(words, [
      {word: words.district, names: districts.map(({label}) => label), go: k => go.district(districts[k].name)},
      {word: words.centre, names: centres.map(({row}) => sites.names[row]), where: k => aroundSite(centres[k].row),
        go: k => go.site(centres[k].row)},
      {word: words.place, names: data.points.names, where: districtOf, go: go.point},
      {word: words.town, names: state.towns.names, go: go.town},
      {word: words.site, names: sites.arePoints ? [] : sites.names, where: aroundSite, go: go.site},
    ]);
    const controls = [QueueMap.control(map, "topright", buttons), QueueMap.control(map, "topleft", search),
      QueueMap.control(map, "topleft", panel), QueueMap.control(map, "topleft", key), QueueMap.control(map, "bottomleft", legend)];
    // Leaflet repaints as a move ends, before the markers are arranged. Only the later painting is needed.
    const moves = {movestart: () => { moving = true; }, moveend: () => queueMicrotask(redraw)};
    map.on(moves);
    redraw();
    if (visit && visit[2] !== state.turn) {
      // On a map that is new, a visit is left over from before.
      if (state.draws > 1) {
        go[visit[0]](visit[1]);
        window.frameElement?.scrollIntoView({block: "nearest", behavior: "smooth"});
      }
      state.turn = visit[2];
    }
    const stopHover = hover(map, group, data, people, markers);
    state.clear = () => {
      map.off(moves);
      stopHover();
      controls.forEach(control => control.remove());
      group.clearLayers();
    };
  }

  // A workshop's network may drop a request, so there are a few tries. Returns null after the last.
  async function fetched(url, pauses = [200, 1000, 3000]) {
    try {
      const response = await fetch(url);
      if (!response.ok) throw new Error(`${url}: ${response.status}`);
      return await new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).json();
    } catch {
      if (!pauses.length) return null;
      await new Promise(resume => setTimeout(resume, pauses[0]));
      return fetched(url, pauses.slice(1));
    }
  }

  // The last plan stays on the map, in a group of its own, until the next has arrived.
  /** @param {QMap} map @param {PlanData | string} source */
  async function show(map, source, ...rest) {
    const state = map.queuemap, turn = state.asked = {};
    state.group ??= L.featureGroup().addTo(map);
    if (typeof source !== "string") return draw(map, state.group, source, ...rest);
    if (state.url !== source) Object.assign(state, {url: source, data: fetched(source)});
    const data = await state.data;
    if (turn !== state.asked) return;
    state.warning?.remove();
    if (data) return draw(map, state.group, data, ...rest);
    // An earlier plan must not pass for this one.
    state.clear?.();
    state.url = null;
    const warning = element("div", "qm-title", undefined, `${state.words.lost} `);
    element("button", "", warning, state.words.retry).addEventListener("click", () => show(map, source, ...rest));
    state.warning = QueueMap.control(map, "topleft", warning);
  }

  // `source` is the data, or its address.
  QueueMap.plan = function (group, ...source) {
    if (group._map) show(group._map, ...source);
    else group.once("add", () => show(group._map, ...source));
  };
})();
