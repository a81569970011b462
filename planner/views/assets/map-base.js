// The base map: the backdrop, tiles, a scale bar, and a view that fits until someone moves it.
// The types of all the scripts are in .ci/js/map.d.ts.
window.QueueMap ??= /** @type {typeof QueueMap} */ ({});

QueueMap.element = function (tag, className, parent, text) {
  const element = L.DomUtil.create(tag, className, parent);
  if (text !== undefined) element.textContent = text;
  return element;
};

QueueMap.roundDown = function (value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find(step => step * power <= value * (1 + 1e-9));
};

// `labels` has the words for each number that `roundDown` gives, short of the absurd.
QueueMap.label = (labels, value) => labels[value.toExponential(0)] ?? value.toExponential(0);

// Grouped and in Latin digits, as Python writes them for the same reader.
QueueMap.number = (value, decimals) => value.toLocaleString(document.documentElement.lang, {
  numberingSystem: "latn", useGrouping: "always", minimumFractionDigits: decimals, maximumFractionDigits: decimals,
});

// Puts an element in a corner of the map, where clicks and the wheel do not reach the map.
QueueMap.control = function (map, position, box) {
  L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
  // Leaflet would take a click on something that removes itself for a click on the map.
  L.DomEvent.on(box, "click", L.DomEvent.stopPropagation);
  return Object.assign(new L.Control({position}), {onAdd: () => box}).addTo(map);
};

QueueMap.title = function (map, title) {
  document.title = title;
  QueueMap.control(map, "topleft", QueueMap.element("div", "qm-title", undefined, title));
};

// Paints straight onto a canvas, with no object for any shape. It uses Leaflet's private hooks.
QueueMap.Painter = L.Path.extend({
  options: {interactive: false},
  initialize(paint, options) {
    this.paint = paint;
    L.setOptions(this, options);
  },
  _project() {},
  _update() {},
  _updatePath() {
    const {_drawing: drawing, _ctx: context, _bounds: bounds} = this._renderer;
    if (!drawing) return;
    context.save();
    this.paint(context, bounds);
    context.restore();
  },
  repaint() {
    this._renderer._redrawBounds = null;
    this._renderer._redraw();
  },
});

// Places are projected once, to "local" pixels. At any zoom they are then only scaled and shifted.
QueueMap.projection = function (map, data) {
  const [[south, west], [north, east]] = data.bounds;
  const size = map.project([north, east], 0).distanceTo(map.project([south, west], 0));
  const zoom = Math.log2(1000 / size), origin = map.project([south, west], zoom);
  const local = (x, y) => map.project([y, x], zoom).subtract(origin);
  const now = () => {
    const factor = map.getZoomScale(map.getZoom(), zoom);
    return {factor, shift: origin.multiplyBy(factor).subtract(map.getPixelOrigin())};
  };
  /** @type {Projection["corners"]} */
  const corners = ring => {
    const found = [];
    for (let k = 0, x = 0, y = 0; k < ring.length; k += 2) {
      found.push([south + (y += ring[k + 1]) * data.step, west + (x += ring[k]) * data.step]);
    }
    return found;
  };
  const piecesOf = ({rings}) => rings.map(ring => {
    const path = new Path2D(), points = corners(ring).map(([y, x]) => local(x, y));
    points.forEach(({x, y}, k) => path[k ? "lineTo" : "moveTo"](x, y));
    return {path, box: L.bounds(points)};
  });
  return {
    local, now, corners,
    // Rows of x and y, as layer pixels at the present zoom.
    pixels(places) {
      if (!places.local) {
        places.local = new Float64Array(2 * places.x.length);
        places.x.forEach((x, i) => {
          ({x: places.local[2 * i], y: places.local[2 * i + 1]} = local(x, places.y[i]));
        });
      }
      const {factor, shift} = now();
      return places.local.map((value, k) => value * factor + (k % 2 ? shift.y : shift.x));
    },
    // Within `view`, a box of layer pixels. With `outside`, the fill goes round the shapes and not into them.
    draw(context, drawings, view, outside) {
      const {factor, shift} = now(), seen = L.bounds([view.min, view.max].map(at => at.subtract(shift).divideBy(factor)));
      context.save();
      context.transform(factor, 0, 0, factor, shift.x, shift.y);
      context.lineJoin = "round";
      for (const drawing of drawings) {
        const path = new Path2D();
        // The canvas would stroke a whole continent before it cut out a city.
        for (const piece of drawing.pieces ??= piecesOf(drawing)) {
          if (piece.box.intersects(seen)) path.addPath(piece.path);
        }
        const filled = outside ? new Path2D(path) : path;
        if (outside) filled.rect(seen.min.x, seen.min.y, seen.getSize().x, seen.getSize().y);
        context.globalAlpha = drawing.opacity;
        if (drawing.fill) {
          context.fillStyle = drawing.fill;
          context.fill(filled, outside ? "evenodd" : "nonzero");
          context.globalAlpha = Math.max(drawing.opacity, 0.7);
        }
        if (drawing.line) {
          context.strokeStyle = drawing.line;
          context.lineWidth = drawing.width / factor;
          context.setLineDash(drawing.dashed ? [5 / factor, 3 / factor] : []);
          context.stroke(path);
        }
      }
      context.restore();
    },
  };
};

QueueMap.base = function (map, data, backdrop) {
  const container = map.getContainer();
  map.queuemap = {
    theme: data.theme,
    bounds: L.latLngBounds(data.bounds),
    words: data.words,
    scaleBar: data.scaleBar,
    touched: false,
    projection: QueueMap.projection(map, data),
    towns: backdrop.towns,
  };
  const state = map.queuemap;
  for (const [name, colour] of Object.entries(data.theme)) {
    container.style.setProperty(`--${name}`, colour);
  }
  container.style.background = backdrop.sea;
  document.documentElement.lang = data.language;
  map.attributionControl.setPrefix(false).addAttribution(data.words.credit);
  L.control.zoom({zoomInTitle: data.words.zoomIn, zoomOutTitle: data.words.zoomOut}).addTo(map);

  // The controls stand beside a tall region, and above and below a wide one.
  /** @type {Record<string, Pair[]>} */
  const LAYOUTS = {sides: [[205, 12], [125, 12]], strips: [[16, 48], [16, 72]]};
  state.fit = (bounds = state.bounds) => {
    if (!container.clientWidth || !container.clientHeight) return;
    map.invalidateSize({animate: false});
    const zoomWith = (layout, box) => map.getBoundsZoom(box, false, L.point(LAYOUTS[layout][0]).add(LAYOUTS[layout][1]));
    const layout = container.clientWidth > 500 && zoomWith("sides", state.bounds) >= zoomWith("strips", state.bounds)
      ? "sides" : "strips";
    container.dataset.layout = layout;
    state.homeZoom = zoomWith(layout, state.bounds);
    const [paddingTopLeft, paddingBottomRight] = LAYOUTS[layout];
    map.fitBounds(bounds, {paddingTopLeft, paddingBottomRight, animate: false});
  };
  state.fitUntouched = () => state.touched || state.fit();
  map.setView(state.bounds.getCenter(), 1, {animate: false});
  state.homeZoom = map.getZoom();
  state.fit();
  for (const event of ["pointerdown", "wheel", "keydown"]) {
    container.addEventListener(event, () => { state.touched = true; }, {capture: true, passive: true});
  }
  map.on("moveend", () => {
    if (Math.abs(map.getZoom() - state.homeZoom) > 0.15) state.touched = true;
  });
  new ResizeObserver(state.fitUntouched).observe(container);
  // streamlit-folium sets the map's height once, and gives any later one to its frame alone.
  // Before its first height, the frame is one line high.
  window.addEventListener("resize", () => {
    if (container.style.height && innerHeight > 100) container.style.height = `${innerHeight}px`;
  });
  // Leaflet takes the focus as a button goes down. If that scrolled the page, the click would miss.
  container.focus = () => HTMLElement.prototype.focus.call(container, {preventScroll: true});

  // The ground lies under the tiles, so it shows only where they cannot be fetched.
  const [[south, west], [north, east]] = data.bounds, {margin} = data;
  const known = [L.latLng(south - margin, west - margin), L.latLng(north + margin, east + margin)];
  for (const [pane, zIndex] of [["ground", "150"], ["lines", "250"]]) {
    map.createPane(pane).style.zIndex = zIndex;
    new QueueMap.Painter((context, view) => {
      if (pane === "ground") {
        const {min, max} = view;
        // Beyond the backdrop nothing is known, which must not look like sea.
        const box = L.bounds(known.map(corner => map.latLngToLayerPoint(corner)));
        context.fillStyle = data.theme.panel;
        context.fillRect(min.x, min.y, max.x - min.x, max.y - min.y);
        context.clearRect(box.min.x, box.min.y, box.max.x - box.min.x, box.max.y - box.min.y);
      }
      state.projection.draw(context, backdrop[pane], view);
    }, {renderer: L.canvas({pane})}).addTo(map).repaint();
  }
  if (data.tiles) {
    L.tileLayer(data.tiles, {maxZoom: 19, className: "qm-tiles"}).addTo(map).once("tileload", () => {
      // A street map has its own names, and is credited only once it shows.
      container.classList.add("qm-with-tiles");
      if (data.tiles.includes("openstreetmap")) {
        map.attributionControl.addAttribution(data.words.streetCredit);
      }
    });
  }

  const bar = QueueMap.element("div", "qm-scale");
  state.drawScale = () => {
    const middle = map.getSize().y / 2;
    const [left, right] = [0, 110].map(x => map.containerPointToLatLng([x, middle]));
    const {metres, labels} = state.scaleBar;
    const most = map.distance(left, right) / (data.geographic ? metres : 1);
    if (!(most > 0)) return;
    const length = QueueMap.roundDown(most);
    bar.style.width = `${110 * length / most}px`;
    bar.textContent = QueueMap.label(labels, length);
  };
  QueueMap.control(map, "bottomright", bar);
  map.on("moveend", state.drawScale);
  state.drawScale();
  if (data.link) QueueMap.link(map, data.link);
};

// Maps in separate frames of one page follow whichever of them the pointer is on.
QueueMap.link = function (map, name) {
  const type = `queuemap-view-${name}`;
  let leading = false;
  map.getContainer().addEventListener("pointerenter", () => { leading = true; });
  map.on("moveend viewchosen", () => {
    if (!leading || !map.queuemap.touched) return;
    const detail = {from: map, centre: map.getCenter(), zoom: map.getZoom(), view: map.queuemap.view};
    window.parent.dispatchEvent(new CustomEvent(type, {detail}));
  });
  /** @param {CustomEventInit} event */
  const follow = ({detail}) => {
    if (detail.from === map) return;
    leading = false;
    map.queuemap.touched = true;
    map.queuemap.show?.(detail.view);
    map.setView([detail.centre.lat, detail.centre.lng], detail.zoom, {animate: false});
  };
  window.parent.addEventListener(type, follow);
  window.addEventListener("pagehide", () => window.parent.removeEventListener(type, follow));
};
