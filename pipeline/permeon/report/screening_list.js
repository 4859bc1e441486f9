// The list of pipes: its order, its filter by action, and its search. Whatever they select is the work list.
function createList(table, onSelect) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const search = document.getElementById("search");
  const filters = [...document.querySelectorAll("[data-filter]")];

  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  for (const heading of table.tHead.rows[0].cells) {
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
      body.replaceChildren(); // Taking the rows out one by one is slow.
      for (const { row } of keyed) body.append(row);
      enterAtFirstRow(table);
    });
  }

  const plain = (text) => text.normalize("NFD").replace(/\p{Diacritic}/gu, "").toLowerCase();
  const wordsOf = (text) => plain(text).split(/[\s,]+/).filter(Boolean);
  let texts = null;

  // A bare number is a house number, or that in the name of a pipe. It must not find the digits in every reason.
  function matches({ all, name, place }, word, isAlone) {
    if (!/^\d+[a-z]?$/.test(word)) return all.includes(word);
    return place.some((each) => each === word || each.replace(/[a-z]+$/, "") === word) || (isAlone && name.match(/\d+/g)?.some((digits) => +digits === +word));
  }

  function select() {
    const words = wordsOf(search.value);
    const pressed = filters.filter((button) => button.getAttribute("aria-pressed") === "true");
    const classes = pressed.map((button) => button.dataset.filter).join(",");
    texts ??= rows.map((row) => ({
      all: plain(row.textContent),
      name: plain(row.querySelector("b").textContent),
      place: wordsOf(row.cells[0].textContent),
    }));
    rows.forEach((row, index) => {
      const isFound = words.every((word) => matches(texts[index], word, words.length === 1));
      row.hidden = !isFound || (classes !== "" && !row.matches(classes));
    });

    const shown = rows.filter((row) => !row.hidden);
    const isSelection = words.length > 0 || pressed.length > 0;
    const terms = [...new Set(pressed.map((button) => button.dataset.label))];
    if (words.length) terms.push(`‘${search.value.trim()}’`);
    document.body.classList.toggle("selection", isSelection);
    for (const count of document.querySelectorAll(".shown")) count.textContent = shown.length;
    for (const summary of document.querySelectorAll(".terms")) summary.textContent = terms.join(", ");
    enterAtFirstRow(table);
    onSelect(isSelection ? new Set(shown.map((row) => row.id)) : null);
  }

  // The counts at the top and the buttons above the list are the same filters.
  for (const button of filters) {
    button.addEventListener("click", () => {
      const isPressed = button.getAttribute("aria-pressed") !== "true";
      for (const same of filters.filter((other) => other.dataset.filter === button.dataset.filter)) {
        same.setAttribute("aria-pressed", isPressed);
      }
      select();
    });
  }
  search.addEventListener("input", select);
  document.getElementById("show-all").addEventListener("click", () => {
    search.value = "";
    for (const button of filters) button.setAttribute("aria-pressed", false);
    select();
    search.focus();
  });
  document.getElementById("print").addEventListener("click", () => print());
  addEventListener("pageshow", () => search.value && select()); // A browser may restore the text on a reload.
}

function neighbourOf(row, step) {
  do row = step > 0 ? row.nextElementSibling : row.previousElementSibling;
  while (row?.hidden);
  return row;
}

// A table is one stop for the Tab key, and the arrow keys move through its rows.
function enterAtFirstRow(table, button = table.querySelector("tbody tr:not([hidden]) .name")) {
  for (const other of table.querySelectorAll('.name[tabindex="0"]')) other.tabIndex = -1;
  if (button) button.tabIndex = 0;
}

function makeRowsChoosable(table, onChoose) {
  enterAtFirstRow(table);
  table.tBodies[0].addEventListener("click", (event) => {
    const cell = event.target.closest("td:first-child");
    if (cell) onChoose(cell.parentNode.id, cell.querySelector(".name"));
  });
  table.tBodies[0].addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const button = step && neighbourOf(event.target.closest("tr"), step)?.querySelector(".name");
    if (!button) return;
    event.preventDefault();
    enterAtFirstRow(table, button);
    button.focus();
  });
}
