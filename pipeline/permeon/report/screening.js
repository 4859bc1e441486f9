"use strict";
const byId = (id) => document.getElementById(id);
const body = byId("list").tBodies[0];
const rows = [...body.rows];

const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
for (const heading of byId("list").tHead.rows[0].cells) {
  heading.addEventListener("click", () => {
    const ascending = heading.getAttribute("aria-sort") !== "ascending";
    for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const keyed = rows.map((row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, key: cell.dataset.key ? Number(cell.dataset.key) : cell.textContent };
    });
    const compare = (a, b) => (typeof a.key === "number" ? a.key - b.key : collator.compare(a.key, b.key));
    keyed.sort((a, b) => (ascending ? compare(a, b) : compare(b, a)));
    body.replaceChildren(); // taking rows out one by one is slow
    for (const { row } of keyed) body.append(row);
  });
}

byId("search").addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase();
  for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
});

const map = byId("map");
if (map) {
  const view = map.viewBox.baseVal;
  const whole = { width: view.width, height: view.height };
  const inMetres = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());

  function show(x, y, width) {
    Object.assign(view, { x, y, width, height: (width * whole.height) / whole.width });
    map.classList.toggle("zoomed", width < 0.99 * whole.width);
    if (map.classList.contains("dense")) map.style.setProperty("--thin", width < 600 ? 1 : "");
    byId("names").setAttribute("font-size", width / 85);
    const decade = 10 ** Math.floor(Math.log10(width / 4));
    const metres = [5, 2, 1].find((step) => step * decade <= width / 4) * decade;
    byId("scale").style.width = (100 * metres) / width + "%";
    byId("scale").textContent = metres + " m";
  }

  function zoom(factor, at = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
    const width = Math.min(Math.max(view.width * factor, 8), 8 * whole.width);
    const ratio = width / view.width;
    show(at.x - (at.x - view.x) * ratio, at.y - (at.y - view.y) * ratio, width);
  }

  function choose(number) {
    for (const old of document.querySelectorAll(".chosen")) old.classList.remove("chosen");
    const row = byId("p" + number);
    const line = map.querySelector(`[data-pipe="${number}"]`);
    row.classList.add("chosen");
    line?.classList.add("chosen");
    const [pipe, action, ...others] = [...row.cells].map((cell) => cell.textContent.trim());
    const reason = others.at(-1);
    byId("chosen").textContent = [pipe, action, reason].join(" · ");
    return line;
  }

  byId("zoom-in").addEventListener("click", () => zoom(0.5));
  byId("zoom-out").addEventListener("click", () => zoom(2));
  byId("zoom-all").addEventListener("click", () => show(0, 0, whole.width));
  addEventListener("beforeprint", () => {
    show(0, 0, whole.width);
    for (const old of document.querySelectorAll(".chosen")) old.classList.remove("chosen");
  });
  map.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return; // the wheel alone scrolls the page
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, inMetres(event));
  });

  let held = null;
  map.addEventListener("pointerdown", (event) => (held = inMetres(event)));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (held = null));
  map.addEventListener("pointermove", (event) => {
    if (!held) return;
    const now = inMetres(event);
    show(view.x + held.x - now.x, view.y + held.y - now.y, view.width);
  });
  map.addEventListener("click", (event) => event.target.dataset.pipe && choose(event.target.dataset.pipe));
  body.addEventListener("click", (event) => {
    const name = event.target.closest("td:first-child");
    const box = name && choose(name.parentNode.id.slice(1))?.getBBox();
    if (!box) return;
    const width = Math.max(150, 3 * box.width, 4 * box.height);
    show(box.x + (box.width - width) / 2, box.y + (box.height - (width * whole.height) / whole.width) / 2, width);
    map.scrollIntoView({ block: "center" });
  });
}
