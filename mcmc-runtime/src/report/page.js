"use strict";
const table = document.getElementById("summary");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const names = new Intl.Collator("en", { numeric: true });

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = rows.map((row) => {
    const text = row.cells[column].textContent;
    return { row, text, value: Number(text.replace("inf", "Infinity")) };
  });
  // A statistic that is not defined goes last, whichever way the column is sorted.
  const byValue = (a, b) => isNaN(a.value) - isNaN(b.value) || sign * (a.value - b.value) || 0;
  keyed.sort(column === 0 ? (a, b) => sign * names.compare(a.text, b.text) : byValue);
  const body = document.createElement("tbody");
  table.tBodies[0].replaceChildren();
  keyed.forEach(({ row }) => body.append(row));
  table.tBodies[0].replaceWith(body);
}

function filterBy(text) {
  const misses = (name) => !name.textContent.toLowerCase().includes(text.trim().toLowerCase());
  rows.forEach((row) => (row.hidden = misses(row.cells[0])));
  document.querySelectorAll("article").forEach((panel) => (panel.hidden = misses(panel.firstChild)));
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("matches").value = text ? `${shown} of ${rows.length}` : "";
}

function save(svg) {
  const link = document.createElement("a");
  const text = new XMLSerializer().serializeToString(svg);
  const title = svg.querySelector("title, text").textContent.trim();
  link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  link.download = `${title.replace(/[^\p{L}\p{N}]+/gu, " ").trim()}.svg`;
  link.click();
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
document.getElementById("filter").addEventListener("input", (event) => filterBy(event.target.value));
for (const figure of document.querySelectorAll("figure")) {
  const button = figure.appendChild(document.createElement("button"));
  button.textContent = "Save SVG";
  button.addEventListener("click", () => save(figure.querySelector("svg")));
}
