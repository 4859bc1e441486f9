// A phone shows no tooltips, so a touched point is described below its plot.
document.addEventListener("click", (event) => {
  const title = event.target.querySelector(":scope > title");
  if (title) event.target.closest("figure").querySelector("output").textContent = title.textContent;
});

// A browser prints only what is unfolded.
window.addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open], .on-screen)")];
  for (const details of folded) details.open = true;
  window.addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
});
