// What stands in the map's corners: the views, the search, a district's figures and the legend.
(function () {
  const {element} = QueueMap;
  // Accents, spaces, hyphens and apostrophes are written in too many ways to count in a search.
  const plain = text => text.normalize("NFKD").replace(/[^\p{L}\p{N}]|[ʻʼ]/gu, "").toLowerCase();

  QueueMap.viewButtons = function (views, choose) {
    const box = element("div", "qm-views");
    const buttons = views.length < 2 ? [] : views.map(({key, title}) => {
      const button = element("button", "", box, title);
      button.addEventListener("click", () => choose(key));
      return {key, button};
    });
    const mark = chosen => buttons.forEach(({key, button}) => button.setAttribute("aria-pressed", String(key === chosen)));
    return Object.assign(box, {mark});
  };

  // `lists` holds, for each kind of place, its word, its names, their districts and how to go to one.
  QueueMap.search = function (words, lists) {
    const box = element("div", "qm-search"), field = element("input", "", box), found = element("div", "", box);
    Object.assign(field, {type: "search", placeholder: words.find, ariaLabel: words.find});
    field.addEventListener("input", () => {
      const wanted = plain(field.value.trim()), hits = [];
      for (const list of wanted ? lists : []) {
        (list.plain ??= list.names.map(plain)).forEach((name, k) => {
          const at = name.indexOf(wanted);
          if (at >= 0) hits.push({list, k, fit: name === wanted ? 0 : at ? 2 : 1});
        });
      }
      found.replaceChildren();
      for (const {list, k} of hits.sort((a, b) => a.fit - b.fit).slice(0, 7)) {
        const button = element("button", "", found, list.names[k]);
        const district = list.where?.(k), says = district && !list.names[k].endsWith(`, ${district}`);
        element("i", "", button, says ? `${list.word} · ${district}` : list.word);
        button.addEventListener("click", () => {
          field.value = "";
          found.replaceChildren();
          list.go(k);
        });
      }
      if (wanted && !hits.length) element("i", "", found, words.notFound);
    });
    field.addEventListener("keydown", event => event.key === "Enter" && found.querySelector("button")?.click());
    return box;
  };

  QueueMap.facts = function (title, lines, footer) {
    const box = element("div", "qm-facts");
    element("b", "", box, title);
    for (const pair of lines) {
      const line = element("div", "", box);
      pair.forEach(text => element("span", "", line, text));
    }
    if (footer) element("i", "", box, footer);
    return box;
  };

  QueueMap.fillLegend = function (box, data, view, symbols, people, {arrows, full}) {
    box.replaceChildren();
    const entry = (symbol, label) => {
      const line = element("div", "", box), key = element("span", `qm-key qm-key-${symbol}`, line);
      element("span", "", line, label);
      return key.style;
    };
    for (const [symbol, label] of Object.entries(data.symbols)) {
      if (symbols.has(symbol) || (symbol === "arrow" && arrows)) entry(symbol, label);
    }
    const asCell = full || !view.slices.length;
    for (const {label, colour, opacity, darkest, ringed, cell} of view.legend.map(k => view.marks[k])) {
      const style = entry(asCell ? cell : "round", label);
      style.background = colour + Math.round(255 * (asCell ? darkest : opacity)).toString(16).padStart(2, "0");
      style.border = ringed && !asCell ? `1.5px solid ${colour}` : "1px solid var(--rule)";
    }
    if (full) {
      const isShaded = view.marks.some(({palest, darkest}) => palest < darkest);
      if (isShaded) element("div", "qm-shade", box, QueueMap.label(data.darkest, full));
    } else if (view.slices.length) {
      const amount = QueueMap.roundDown(Math.min((9 / people.perRoot) ** 2, data.largest || 1));
      const style = entry("size", QueueMap.label(data.amounts, amount));
      style.width = style.height = `${2 * people.radius(amount)}px`;
    }
  };
})();
