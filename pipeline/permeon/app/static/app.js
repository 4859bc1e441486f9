// What the pages of the app do in the browser. Everything here is about convenience: the server checks all again.
"use strict";

const isNewVisit = performance.getEntriesByType("navigation")[0].type === "navigate";

// A reload, a change of language or the back button must not empty a form. A link to its page starts it afresh.
function keepWhatIsTyped(form, index) {
  const key = `${location.pathname}${location.search} ${index}`;
  const fields = [...form.elements].filter((field) => field.name && !field.matches("button, [type=file]"));
  const isTicked = (field) => field.matches("[type=radio], [type=checkbox]");
  const names = fields.map((field) => (field.type === "hidden" && field.name !== "token" ? field.value : field.name)).join();
  if (isNewVisit) sessionStorage.removeItem(key);
  const draft = JSON.parse(sessionStorage.getItem(key));
  if (draft?.names === names) {
    fields.forEach((field, position) => (field[isTicked(field) ? "checked" : "value"] = draft.values[position]));
    for (const details of [form.closest("details"), ...form.querySelectorAll("details")]) details?.setAttribute("open", "");
  }
  form.addEventListener("input", () => {
    const values = fields.map((field) => (isTicked(field) ? field.checked : field.value));
    sessionStorage.setItem(key, JSON.stringify({ names, values }));
  });
}

function rememberTheName(field) {
  field.value ||= localStorage.getItem("name") ?? "";
  field.addEventListener("change", () => localStorage.setItem("name", field.value));
}

async function followProgress(work) {
  const show = (id, isShown) => (document.getElementById(id).hidden = !isShown);
  let state = {};
  while (!state.finished) {
    try {
      state = await (await fetch(work.dataset.address)).json();
      show("lost", false);
    } catch {
      show("lost", true);
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
    const bar = work.querySelector("progress");
    if (state.total && state.done < state.total) bar.value = state.done / state.total;
    else bar.removeAttribute("value");
    const step = document.getElementById("step");
    if (state.step && step.textContent !== state.step) step.textContent = state.step;
  }
  // A download leaves this page where it is.
  if ("download" in work.dataset && !state.failed) {
    show("working", false);
    show("downloaded", true);
  }
  location.reload();
}

function sendOnDrop(form) {
  const field = form.elements.files;
  const refusal = document.getElementById("too-large");
  field.addEventListener("change", () => {
    const bytes = [...field.files].reduce((sum, file) => sum + file.size + 1024, 0); // Each file gets a header.
    refusal.hidden = bytes <= refusal.dataset.megabytes * 1024 ** 2 && field.files.length <= refusal.dataset.files;
    if (!refusal.hidden) {
      field.value = "";
      refusal.scrollIntoView();
    } else if (field.files.length) {
      const invitation = form.querySelector(".invitation");
      invitation.textContent = invitation.dataset.sending;
      form.submit();
    }
  });
  for (const name of ["dragenter", "dragleave", "drop"]) {
    field.addEventListener(name, () => field.parentNode.classList.toggle("over", name === "dragenter"));
  }
  addEventListener("pageshow", () => form.reset());
}

// The panel of the report tells which pipe or well is chosen, and gets the links that lead on from it.
function linkFromThePanel(template) {
  document.getElementById("chosen").addEventListener("choose", ({ detail: row }) => {
    const links = template.content.cloneNode(true);
    const { pipe, chemical, materials } = row.dataset;
    const targets = {
      record: pipe ? [{ pipe }] : [],
      limit: chemical && materials ? materials.split("+").map((material) => ({ chemical, material })) : [],
      well: row.querySelector(".series") ? [{ well: row.querySelector(".name").textContent }] : [],
    };
    for (const model of links.querySelectorAll("a")) {
      const queries = targets[model.dataset.link];
      model.replaceWith(...queries.map((query) => {
        const link = model.cloneNode(true);
        const address = model.getAttribute("href");
        link.setAttribute("href", `${address}${address.includes("?") ? "&" : "?"}${new URLSearchParams(query)}`);
        if (queries.length > 1) link.append(` (${query.material})`);
        return link;
      }));
    }
    const answer = document.getElementById("answer");
    answer.lastElementChild.before(links);
  });
  const wanted = [...document.querySelectorAll("#list tbody tr")].find((row) => row.dataset.pipe === template.dataset.pipe);
  wanted?.cells[0].click();
}

// Coming back from a link in the panel, the user finds the same selection of pipes.
function keepTheSelection(search) {
  const key = `${location.pathname}${location.search} selection`;
  const filters = [...document.querySelectorAll(".chips button")];
  const kept = isNewVisit ? null : JSON.parse(sessionStorage.getItem(key));
  if (kept) {
    search.value = kept.search;
    search.dispatchEvent(new Event("input"));
    filters.forEach((button, position) => kept.pressed[position] && button.click());
  }
  addEventListener("pagehide", () => {
    const pressed = filters.map((button) => button.getAttribute("aria-pressed") === "true");
    sessionStorage.setItem(key, JSON.stringify({ search: search.value, pressed }));
  });
}

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
each("form", keepWhatIsTyped);
each("[data-remember]", rememberTheName);
each("#work", followProgress);
each("form.drop", sendOnDrop);
each("#search", keepTheSelection);
each("template#links", linkFromThePanel);
each("[data-back]", (button) => button.addEventListener("click", () => history.back()));
each("[data-print]", (button) => button.addEventListener("click", () => print()));

// The same page is loaded again, so that the address and what was typed both stay.
document.getElementById("language").addEventListener("click", async (event) => {
  event.preventDefault();
  await fetch(`/?lang=${event.target.lang}`, { redirect: "manual" });
  location.reload();
});

// A file that is dropped beside its card would make the browser leave the app.
for (const name of ["dragover", "drop"]) {
  addEventListener(name, (event) => event.target.type === "file" || event.dataTransfer.types.includes("Files") && event.preventDefault());
}
