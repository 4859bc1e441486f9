// The panel that shows the chosen pipe or well, and that ties the map to the tables.
const panel = document.getElementById("chosen");
const svg = document.getElementById("map");
const map = svg && createMap(svg, (id) => choose(id, svg));
let chosenRow = null;
let opener = null;

function choose(id, from) {
  chosenRow?.classList.remove("chosen");
  chosenRow = id ? document.getElementById(id) : null;
  panel.hidden = !chosenRow;
  document.body.classList.toggle("with-panel", !panel.hidden);
  map?.mark(id);
  if (!chosenRow) return;
  opener = from ?? opener;
  chosenRow.classList.add("chosen");
  panel.className = "on-screen " + chosenRow.classList[0];
  document.getElementById("answer").replaceChildren(...describe(chosenRow));
  panel.dispatchEvent(new CustomEvent("choose", { detail: chosenRow })); // The app adds its links on this.
  document.getElementById("previous").disabled = !neighbourOf(chosenRow, -1);
  document.getElementById("next").disabled = !neighbourOf(chosenRow, 1);
  const isOnMap = from === svg || map?.goTo(id);
  // On a narrow screen the panel covers the lower half, so the map goes to the top.
  if (isOnMap && (from !== svg || innerWidth < 900)) svg.scrollIntoView({ block: "start" });
  if (from || document.activeElement.disabled) panel.focus({ preventScroll: true });
  panel.scrollTop = 0;
}

// Copy the cells of a row, the numbers under their headings and the footnotes in full.
function describe(row) {
  const headings = row.closest("table").tHead.rows[0].cells;
  const parts = [...row.cells].filter((cell) => cell.textContent.trim()).map((cell) => {
    const part = document.createElement("div");
    if (cell.matches(".n, .sampled, .finding")) part.append(headings[cell.cellIndex].firstElementChild.textContent + ": ");
    part.append(...cell.cloneNode(true).childNodes);
    for (const name of part.querySelectorAll(".name")) name.replaceWith(...name.childNodes);
    for (const details of part.querySelectorAll("details")) details.replaceWith(details.lastElementChild);
    for (const marks of part.querySelectorAll("sup")) marks.remove();
    return part;
  });
  const notes = document.createElement("small");
  const numbers = row.querySelector("sup")?.textContent.match(/\d+/g) ?? [];
  notes.textContent = numbers.map((number) => document.querySelector(".notes").children[number - 1].textContent).join("; ");
  return [...parts, notes];
}

function closePanel() {
  choose(null);
  opener?.focus();
}

createList(document.getElementById("list"), (rows) => {
  map?.keepOnly(rows);
  if (chosenRow?.hidden) choose(null);
});
for (const table of document.querySelectorAll("#list, #wells")) makeRowsChoosable(table, choose);
document.getElementById("previous").addEventListener("click", () => choose(neighbourOf(chosenRow, -1)?.id));
document.getElementById("next").addEventListener("click", () => choose(neighbourOf(chosenRow, 1)?.id));
document.getElementById("close").addEventListener("click", closePanel);
addEventListener("keydown", (event) => event.key === "Escape" && !panel.hidden && closePanel());
