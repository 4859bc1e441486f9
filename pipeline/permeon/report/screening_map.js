// The map of a screening. Its coordinates are metres to the east and to the south of its north-west corner.
function createMap(svg, onChoose) {
  const REACH_PX = 22; // A finger is about twice as wide.
  const LABEL_PX = 12;
  const MOST_LABELS = 150;
  const LONGEST_LABEL = 14;
  const PRINTED_WIDTH_PX = 680;
  const labels = svg.querySelector("#names");
  const marker = svg.querySelector("#marker");
  const scaleBar = document.getElementById("scale");
  const whole = { width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };

  // A feature is a pipe or a well that has a row in a table, or the name of a street.
  const features = [...svg.querySelectorAll("[data-row], [data-street]")].map((element) => {
    const outline = (element.querySelector("path") ?? element).getAttribute("d");
    const parts = outline.split("M").slice(1).map((part) => part.split("L").map((point) => point.split(" ").map(parseFloat)));
    const kind = element.dataset.street ? "street" : element.classList.contains("well") ? "well" : "pipe";
    return { element, outline, parts, kind, row: element.dataset.row, name: element.dataset.name ?? element.dataset.street };
  });
  features.reverse(); // What is drawn last is most urgent, and gets its label first.
  const byRow = new Map(features.map((feature) => [feature.row, feature]));

  let size = { width: PRINTED_WIDTH_PX, height: PRINTED_WIDTH_PX }; // in pixels
  let hasSelection = false;
  let view = null; // the centre, and the metres in a pixel; null for the whole area
  const wholeView = () => ({
    x: whole.width / 2,
    y: whole.height / 2,
    scale: Math.max(whole.width / size.width, whole.height / size.height),
  });
  const current = () => view ?? wholeView();
  const isShown = (feature) => !feature.element.classList.contains("left-out");

  function draw() {
    const { x, y, scale } = current();
    const width = size.width * scale;
    const height = size.height * scale;
    svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    svg.classList.toggle("zoomed", view !== null);
    svg.classList.toggle("far", scale > 0.8);
    const decade = 10 ** Math.floor(Math.log10(width / 4));
    const metres = [5, 2, 1].find((step) => step * decade <= width / 4) * decade;
    scaleBar.style.width = (100 * metres) / width + "%";
    scaleBar.textContent = metres + " m";
    drawLabels(x - width / 2, y - height / 2, scale);
  }

  // The labels have one size on any screen. One that finds no room is left out until the reader zooms in.
  function drawLabels(west, north, scale) {
    const inPixels = ([x, y]) => [(x - west) / scale, (y - north) / scale];
    const isInView = ([x, y]) => x > 0 && y > 0 && x < size.width && y < size.height;
    const inView = features
      .filter(isShown)
      .map((feature) => ({ feature, ends: [feature.parts.at(-1).at(-1), feature.parts[0][0]].map(inPixels).filter(isInView) }))
      .filter(({ ends }) => ends.length);
    const ofKind = (kind) => inView.filter(({ feature }) => feature.kind === kind);
    // From afar only the most urgent pipes have a label, since one among many lines could be of any of them.
    const labelled = hasSelection || scale < 0.2 ? ".pipe" : scale < 0.45 ? ".a0, .a1, .a2" : ".a0, .a1";
    const groups = [ofKind("well"), ofKind("pipe").filter(({ feature }) => feature.element.matches(labelled)), ofKind("street")];
    const taken = groups[0].slice(0, MOST_LABELS).map(({ ends: [[x, y]] }) => ({ x: x - 6, y: y - 6, width: 12, height: 12 }));
    const isFree = (a) =>
      isInView([a.x, a.y]) &&
      isInView([a.x + a.width, a.y + a.height]) &&
      !taken.some((b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height);

    labels.replaceChildren();
    labels.setAttribute("font-size", LABEL_PX * scale);
    for (const { feature, ends } of groups.filter((group) => group.length <= MOST_LABELS).flat()) {
      const text = feature.kind === "street" ? feature.name : shorten(feature.name);
      const width = 0.62 * LABEL_PX * text.length;
      const gap = feature.kind === "well" ? 10 : 7;
      const beside = ([x, y]) => [[x + gap, y - 6], [x - gap - width, y - 6], [x - width / 2, y - 12 - gap], [x - width / 2, y + gap]];
      const centred = ([x, y]) => [0, -14, 14].map((shift) => [x - width / 2, y - 6 + shift]);
      const places = ends.flatMap(feature.kind === "street" ? centred : beside);
      const box = places.map(([x, y]) => ({ x, y, width, height: LABEL_PX })).find(isFree);
      if (!box) continue;
      taken.push(box);
      const label = document.createElementNS(svg.namespaceURI, "text");
      label.setAttribute("class", "of-" + feature.kind);
      label.setAttribute("x", west + (box.x + width / 2) * scale);
      label.setAttribute("y", north + (box.y + 0.85 * LABEL_PX) * scale);
      label.textContent = text;
      labels.append(label);
    }
  }

  // The end of a name is kept, since the pipes of a KLIC delivery differ only there.
  const shorten = (name) => (name.length <= LONGEST_LABEL ? name : `${name.slice(0, 4)}…${name.slice(5 - LONGEST_LABEL)}`);

  function distanceTo({ parts }, x, y) {
    let nearest = Infinity;
    for (const points of parts) {
      points.forEach(([x1, y1], index) => {
        const [x2, y2] = points[index + 1] ?? points[index];
        const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1);
        const share = Math.min(Math.max(along, 0), 1);
        nearest = Math.min(nearest, Math.hypot(x1 + share * (x2 - x1) - x, y1 + share * (y2 - y1) - y));
      });
    }
    return nearest;
  }

  // A line is too thin to hit, so a click takes the nearest feature. A well counts from the edge of its dot.
  function nearestFeature({ x, y }, reachPx) {
    let best = null;
    for (const feature of features.filter((each) => each.row && isShown(each))) {
      const pixels = distanceTo(feature, x, y) / current().scale - (feature.kind === "well" ? 5 : 0);
      if (pixels < (best?.pixels ?? reachPx)) best = { feature, pixels };
    }
    return best?.feature;
  }

  function move(east, south) {
    const { x, y, scale } = current();
    view = { x: x + east, y: y + south, scale };
    draw();
  }

  function zoom(factor, at = current()) {
    const { x, y, scale } = current();
    const ratio = Math.min(Math.max(scale * factor, 0.02), 8 * wholeView().scale) / scale;
    view = { x: at.x - (at.x - x) * ratio, y: at.y - (at.y - y) * ratio, scale: scale * ratio };
    draw();
  }

  function showAll() {
    view = null;
    draw();
  }

  function fitToScreen() {
    if (!svg.clientWidth || !svg.clientHeight) return;
    size = { width: svg.clientWidth, height: svg.clientHeight };
    draw();
  }

  const inMetres = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  let held = null;
  let wasDragged = false;
  svg.addEventListener("pointerdown", (event) => {
    held = { at: inMetres(event), x: event.clientX, y: event.clientY };
    wasDragged = false;
  });
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (held = null));
  svg.addEventListener("pointermove", (event) => {
    const now = inMetres(event);
    if (!held) return svg.classList.toggle("pointing", Boolean(nearestFeature(now, REACH_PX)));
    wasDragged ||= Math.hypot(event.clientX - held.x, event.clientY - held.y) > 6;
    if (wasDragged && event.isPrimary) move(held.at.x - now.x, held.at.y - now.y);
  });
  svg.addEventListener("click", (event) => wasDragged || onChoose(nearestFeature(inMetres(event), REACH_PX)?.row));
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return; // The wheel alone scrolls the page.
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, inMetres(event));
  });
  svg.addEventListener("keydown", (event) => {
    const step = 40 * current().scale;
    const action = {
      ArrowLeft: () => move(-step, 0),
      ArrowRight: () => move(step, 0),
      ArrowUp: () => move(0, -step),
      ArrowDown: () => move(0, step),
      "+": () => zoom(0.5),
      "=": () => zoom(0.5),
      "-": () => zoom(2),
      Home: showAll,
      Enter: () => onChoose(nearestFeature(current(), Infinity)?.row),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  document.getElementById("zoom-in").addEventListener("click", () => zoom(0.5));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(2));
  document.getElementById("zoom-all").addEventListener("click", showAll);

  let viewOnScreen = null;
  addEventListener("beforeprint", () => {
    viewOnScreen = view;
    size = { width: PRINTED_WIDTH_PX, height: (PRINTED_WIDTH_PX * whole.height) / whole.width };
    showAll();
  });
  addEventListener("afterprint", () => {
    view = viewOnScreen;
    fitToScreen();
  });
  new ResizeObserver(fitToScreen).observe(svg);
  fitToScreen();

  return {
    // Mark the feature of a row, or nothing.
    mark(row) {
      marker.setAttribute("d", byRow.get(row)?.outline ?? "");
      marker.setAttribute("class", byRow.get(row)?.kind === "well" ? "around-well" : "");
    },
    // Bring the feature of a row to the middle, and return whether it is on the map.
    goTo(row) {
      if (!byRow.has(row)) return false;
      const box = byRow.get(row).element.getBBox();
      const scale = Math.max(Math.min(0.25, wholeView().scale), (2 * box.width) / size.width, (2 * box.height) / size.height);
      view = { x: box.x + box.width / 2, y: box.y + box.height / 2, scale };
      draw();
      return true;
    },
    // Fade the pipes whose rows are not in a set, or with null none.
    keepOnly(rows) {
      hasSelection = rows !== null;
      for (const { element, kind, row } of features) {
        if (kind === "pipe") element.classList.toggle("left-out", rows !== null && !rows.has(row));
      }
      draw();
    },
  };
}
