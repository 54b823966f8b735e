// Sorting, filtering and the choice of signals. The page can be read without any of this.
// Names come from users, so they are only ever set as text.
"use strict";

const ROWS_AT_FIRST = 6; // of a leaderboard; the user's own methods come on top of these
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// A cell's number, or else its text; null where it has neither.
function valueOf(cell) {
  const text = (cell.dataset.value ?? cell.textContent).trim().replaceAll("−", "-");
  if (["", "n/a", "–"].includes(text)) return null;
  if (cell.tagName === "TH") return text;
  const number = text.match(/^[+-]?(inf|\d[\d.]*(e[+-]?\d+)?)(?![\w-])/);
  return number ? parseFloat(number[0].replace("inf", "Infinity")) : text;
}

// Numbers come before words and words before nothing, whichever the direction.
function compare(a, b, sign) {
  const kind = (value) => (value === null ? 2 : typeof value === "string" ? 1 : 0);
  if (kind(a) !== kind(b) || a === b) return kind(a) - kind(b);
  return sign * (kind(a) ? a.localeCompare(b, "en", { numeric: true }) : a - b);
}

function makeSortable(table) {
  const headings = all("thead th", table);
  const rows = [...table.tBodies[0].rows];
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(heading.firstChild ?? "");
    heading.prepend(button);
    button.addEventListener("click", () => {
      const opposite = { ascending: "descending", descending: "ascending" };
      const order = opposite[heading.getAttribute("aria-sort")] ?? heading.dataset.first ?? "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", order);
      const keyed = rows.map((row) => [valueOf(row.cells[column]), row]);
      keyed.sort(([a], [b]) => compare(a, b, order === "ascending" ? 1 : -1));
      keyed.forEach(([, row]) => table.tBodies[0].append(row));
      table.dispatchEvent(new Event("input", { bubbles: true }));
    });
  });
}

function makeFilter(task) {
  const [search, showAll] = all("input", task);
  function update() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const counts = all("tbody", task).map((body) => {
      let matches = 0;
      for (const row of body.rows) {
        const text = [...row.cells[0].childNodes].map((part) => part.textContent).join(" ").toLowerCase();
        row.hidden = !words.every((word) => text.includes(word));
        matches += !row.hidden;
        const isKept = showAll.checked || words.length > 0 || row.classList.contains("yours");
        row.classList.toggle("beyond", !isKept && matches > ROWS_AT_FIRST);
      }
      return `${all("tr:not([hidden], .beyond)", body).length} of ${body.rows.length}`;
    });
    task.querySelector("[role=status]").textContent = `Showing ${counts[0]}.`;
  }
  task.addEventListener("input", update);
  update();
}

function makeViewer(viewer, examples) {
  const record = document.getElementById("record");
  const sides = ["first", "second"].map((id) => document.getElementById(id));
  const chosen = new Map(); // by the reader; it holds for any record that has the method
  const setPaths = (name, path) => all(`path.${name}`, viewer).forEach((p) => p.setAttribute("d", path));
  function draw() {
    const example = examples[record.selectedIndex];
    viewer.classList.toggle("beats", example.has_beats);
    viewer.querySelector("figcaption").textContent = example.caption;
    setPaths("input", example.input);
    setPaths("truth", example.truth);
    for (const side of sides) {
      const output = example.outputs[side.selectedIndex];
      setPaths(side.id, output.path);
      document.getElementById(`${side.id}-label`).textContent = `${output.method}: ${output.score}`;
    }
  }
  function offer() {
    const names = examples[record.selectedIndex].outputs.map((output) => output.method);
    sides.forEach((side, place) => {
      side.replaceChildren(...names.map((name) => new Option(name)));
      side.selectedIndex = names.includes(chosen.get(side)) ? names.indexOf(chosen.get(side)) : place % names.length;
    });
    draw();
  }
  record.addEventListener("change", offer);
  for (const side of sides) {
    side.addEventListener("change", () => {
      chosen.set(side, side.value);
      draw();
    });
  }
  offer();
}

// Not every browser unfolds what a link points into.
function unfoldTarget() {
  const target = document.getElementById(location.hash.slice(1));
  const folded = target?.closest("details:not([open])");
  if (folded) {
    folded.open = true;
    target.scrollIntoView();
  }
}

all("table").forEach(makeSortable);
all(".task").forEach(makeFilter);
all("#viewer").forEach((viewer) => makeViewer(viewer, JSON.parse(document.getElementById("examples").textContent)));
all(".term").forEach((term) => (term.title = document.getElementById(term.getAttribute("popovertarget")).textContent));
all(".controls").forEach((controls) => (controls.hidden = false));
addEventListener("hashchange", unfoldTarget);
unfoldTarget();
