// The base map: outlines, tiles, a scale bar, and a view that fits until someone moves it.
window.QueueMap = window.QueueMap || {};

QueueMap.element = function (tag, className, parent, text) {
  const element = L.DomUtil.create(tag, className, parent);
  if (text !== undefined) element.textContent = text;
  return element;
};

QueueMap.roundDown = function (value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [5, 2, 1].find(step => step * power <= value * (1 + 1e-9));
};

QueueMap.number = (value, decimals) => value.toLocaleString("en-GB", decimals === undefined
  ? {maximumSignificantDigits: 3}
  : {minimumFractionDigits: decimals, maximumFractionDigits: decimals});

QueueMap.title = function (map, title) {
  document.title = title;
  const box = QueueMap.element("div", "qm-title", undefined, title);
  Object.assign(L.control({position: "topright"}), {onAdd: () => box}).addTo(map);
};

QueueMap.base = function (map, data) {
  const container = map.getContainer();
  const state = map.queuemap = {
    theme: data.theme,
    bounds: L.latLngBounds(data.bounds),
    lengthUnit: data.geographic ? "km" : "map units",
    touched: false,
  };
  for (const [name, colour] of Object.entries(data.theme)) {
    container.style.setProperty(`--${name}`, colour);
  }
  const hasLand = data.outlines.some(([filled]) => filled);
  container.style.background = hasLand ? data.theme.backdrop : data.theme.panel;
  map.attributionControl.setPrefix(false);

  state.fit = () => {
    if (state.touched || !container.clientWidth || !container.clientHeight) return;
    map.invalidateSize({animate: false});
    // A wide map leaves room for the legend beside the points.
    const left = container.clientWidth > 760 ? 200 : 28;
    state.homeZoom = map.getBoundsZoom(state.bounds, false, L.point(left + 28, 56));
    map.fitBounds(state.bounds, {paddingTopLeft: [left, 28], paddingBottomRight: [28, 28], animate: false});
  };
  map.setView(state.bounds.getCenter(), 1, {animate: false});
  state.homeZoom = map.getZoom();
  state.fit();
  for (const event of ["pointerdown", "wheel", "keydown"]) {
    container.addEventListener(event, () => { state.touched = true; }, {capture: true, passive: true});
  }
  map.on("moveend", () => {
    if (Math.abs(map.getZoom() - state.homeZoom) > 0.15) state.touched = true;
  });
  new ResizeObserver(state.fit).observe(container);

  // Land lies under the tiles, so it shows only where they cannot be fetched.
  const renderers = [["land", 150], ["borders", 250]].map(([pane, zIndex]) => {
    map.createPane(pane).style.zIndex = zIndex;
    return L.canvas({pane});
  });
  for (const [filled, rings] of data.outlines) {
    if (filled) {
      L.polygon(rings, {renderer: renderers[0], stroke: false, fillColor: data.theme.paper,
        fillOpacity: 1, interactive: false}).addTo(map);
    }
    L.polyline(rings, {renderer: renderers[1], color: data.theme.muted, opacity: 0.45,
      weight: 0.8, interactive: false}).addTo(map);
  }
  if (data.tiles) {
    const tiles = L.tileLayer(data.tiles, {maxZoom: 19, className: "qm-tiles"}).addTo(map);
    if (data.tiles.includes("openstreetmap")) {
      tiles.once("tileload", () => map.attributionControl.addAttribution("Street map © OpenStreetMap contributors"));
    }
  }

  const bar = QueueMap.element("div", "qm-scale");
  state.drawScale = () => {
    const middle = map.getSize().y / 2;
    const [left, right] = [0, 110].map(x => map.containerPointToLatLng([x, middle]));
    const metres = {km: 1000, miles: 1609.344}[state.lengthUnit];
    const most = map.distance(left, right) / (data.geographic ? metres : 1);
    if (!(most > 0)) return;
    const length = QueueMap.roundDown(most);
    bar.style.width = `${110 * length / most}px`;
    const unit = length === 1 ? state.lengthUnit.replace(/s$/, "") : state.lengthUnit;
    bar.textContent = `${QueueMap.number(length)} ${unit}`;
  };
  Object.assign(L.control({position: "bottomright"}), {onAdd: () => bar}).addTo(map);
  map.on("moveend", state.drawScale);
  state.drawScale();
  if (data.link) QueueMap.link(map, data.link);
};

// Maps in separate frames of one page follow whichever of them the pointer is on.
QueueMap.link = function (map, name) {
  const type = `queuemap-view-${name}`;
  let leading = false;
  map.getContainer().addEventListener("pointerenter", () => { leading = true; });
  map.on("moveend", () => {
    if (!leading || !map.queuemap.touched) return;
    const detail = {from: map, centre: map.getCenter(), zoom: map.getZoom()};
    window.parent.dispatchEvent(new CustomEvent(type, {detail}));
  });
  const follow = ({detail}) => {
    if (detail.from === map) return;
    leading = false;
    map.queuemap.touched = true;
    map.setView([detail.centre.lat, detail.centre.lng], detail.zoom, {animate: false});
  };
  window.parent.addEventListener(type, follow);
  window.addEventListener("pagehide", () => window.parent.removeEventListener(type, follow));
};
