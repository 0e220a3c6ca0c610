// The overview, and a section for each RNA on the overview's current page.

const PAGE = 25;
const byId = id => document.getElementById(id);
const summary = JSON.parse(byId("summary").textContent);
const rnas = summary.rows.map((row, index) =>
  ({index, ...Object.fromEntries(summary.columns.map((name, at) => [name, row[at]]))}));

const orDash = format => value => value === null ? "–" : typeof value === "string" ? value : format(value);
const whole = orDash(value => value < 1e10 ? value.toLocaleString("en") : value.toExponential(1));
const fixed = orDash(value => value.toFixed(2).replace("-", "−"));
const share = orDash(value =>
  value === 1 || value === 0 ? `${100 * value}%` : value > 0.9999 ? ">99.99%"
    : value < 1e-4 ? value.toExponential(1) : `${(100 * value).toPrecision(value > 0.99 ? 4 : 3)}%`);
const withError = (value, error) =>
  fixed(value) + (value === null || !error ? "" : ` ± ${error < 0.005 ? "<0.01" : fixed(error)}`);

const COLUMNS = [
  ["id", "RNA", rna => html("a", {href: `#rna-${rna.index}`, title: rna.id}, rna.id), "text"],
  ["length", "Length", rna => whole(rna.length)],
  ["count", "Drawn", rna => whole(rna.count)],
  ["coverage", "Coverage", rna => share(rna.coverage)],
  ["classic_draws", "Classic draws for as many", rna => whole(rna.classic_draws)],
  ["ensemble_energy", "Ensemble energy", rna => fixed(rna.ensemble_energy)],
  ["min_energy", "Lowest drawn", rna => fixed(rna.min_energy)],
  ["mean_energy", "Mean energy", rna => withError(rna.mean_energy, rna.mean_energy_se)],
  ["excluded_probability", "Share of known", rna => rna.excluded ? share(rna.excluded_probability) : "–"],
  ["shape", "Main shape", rna => rna.shape, "text"],
  ["grammar", "Model", rna => rna.grammar, "text"],
];

async function figuresOf(rna) {
  const bytes = Uint8Array.from(atob(byId(`figures-${rna.index}`).textContent), letter => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function introduction(rna, data) {
  const settings = Object.entries(data.conditions).map(([name, value]) => value === true ? name : `${name} ${value}`);
  const kind = rna.classic_draws === null ? "draws with replacement" : "distinct structures";
  const sentences = [`${whole(rna.count)} ${kind}${rna.excluded ? ` and ${whole(rna.excluded)} known` : ""}` +
    ` cover ${share(rna.coverage)} of the ensemble.`];
  if (rna.excluded) sentences.push(`What was known holds ${share(rna.excluded_probability)}.`);
  if (rna.distance_to_known !== null) {
    const distance = withError(rna.distance_to_known, rna.distance_to_known_se);
    sentences.push(`The mean distance to the nearest known structure is ${distance} pairs.`);
  }
  if (settings.length) sentences.push(`Conditions: ${settings.join(", ")}.`);
  return [
    html("p", {}, sentences.join(" "), " ", html("a", {href: rna.file}, "All structures")),
    rna.grammar !== "turner" && html("p", {class: "warning"},
      `These estimates describe the ensemble of the grammar ${rna.grammar}, not the Turner ensemble.`),
    rna.outside > 0 && html("p", {class: "warning"},
      `${whole(rna.outside)} known structure(s) lie outside the ensemble: ${data.outside.join("; ")}. ` +
      "Setting repair to true opens the pairs at fault."),
  ];
}

const figure = (title, plot, caption) =>
  html("figure", {}, html("h3", {}, title), plot, html("figcaption", {}, caption));

function drawing(data, found) {
  const origin = found.known ? "known" : found.distance === null ? "" : `${found.distance} pairs from known`;
  const facts = [`shape ${found.shape.length > 40 ? found.shape.slice(0, 40) + "…" : found.shape}`,
    found.energy !== null && `${fixed(found.energy)} kcal/mol`, `${share(found.probability)} alone`, origin];
  return html("figure", {},
    found.layout && structurePlot(data.sequence, found.structure, found.layout, data.known),
    html("figcaption", {}, html("strong", {}, `Family ${share(found.family)}`), " · ", facts.filter(Boolean).join(" · "),
      html("code", {}, found.structure)));
}

async function drawSection(section, rna) {
  const data = await figuresOf(rna), orange = data.known ? " Orange pairs are in the first known structure." : "";
  section.replaceChildren(section.firstChild);
  filled(section, {"data-drawn": ""}, [
    introduction(rna, data),
    html("div", {class: "row"},
      data.curve.length && figure("Coverage", coveragePlot(data.curve),
        "The share of the ensemble seen. Dashed: the draws that classic sampling needs on average."),
      data.histogram && figure("Energies",
        energyPlot(data.histogram, data.knownEnergies, data.ownEnergy ? "energy" : "Turner energy"),
        "Estimated share of the ensemble." + (data.knownEnergies.length ? " Orange: known structures." : "")),
      figure("Pair probabilities", arcPlot(rna.length, data.arcs, data.known),
        "Darker arcs are likelier." + (data.known ? " Below: the first known structure." : ""))),
    html("h3", {}, "Main families"),
    html("p", {class: "note"}, "Each is its likeliest structure and those that share two thirds of their pairs with it." + orange),
    html("div", {class: "row"}, data.families.map(found => drawing(data, found))),
    data.known && html("h3", {}, "Best structures unlike the known ones"),
    data.known && (data.novel.length ? html("div", {class: "row"}, data.novel.map(found => drawing(data, found)))
      : html("p", {class: "note"}, "Every structure drawn shares two thirds of its pairs with a known one.")),
  ]);
}

const view = {column: null, direction: 1, first: 0};
const watcher = new IntersectionObserver(entries => {
  for (const {target} of entries.filter(entry => entry.isIntersecting)) {
    watcher.unobserve(target);
    drawSection(target, rnas[target.dataset.index]);
  }
}, {rootMargin: "3000px"});

const collator = new Intl.Collator("en", {numeric: true});
function inViewOrder(one, other) {
  const a = one[view.column], b = other[view.column];
  if (a === null || b === null) return (a === null) - (b === null);
  const isText = COLUMNS.find(column => column[0] === view.column)[3];
  return view.direction * (isText ? collator.compare(a, b) : Number(a) - Number(b));
}

function show() {
  const wanted = byId("filter").value.toLowerCase();
  const listed = rnas.filter(rna => rna.id.toLowerCase().includes(wanted));
  if (view.column) listed.sort(inViewOrder);
  const page = listed.slice(view.first, view.first + PAGE);
  document.querySelector("#overview tbody").replaceChildren(...page.map(rna =>
    html("tr", {}, COLUMNS.map(([, , cell, kind = ""]) => html("td", {class: kind}, cell(rna))))));
  document.querySelectorAll("#overview th").forEach((heading, at) => heading.setAttribute("aria-sort",
    COLUMNS[at][0] !== view.column ? "none" : view.direction > 0 ? "ascending" : "descending"));
  byId("range").textContent = page.length ? `${view.first + 1}–${view.first + page.length} of ${whole(listed.length)}` : "none";
  byId("previous").disabled = view.first === 0;
  byId("next").disabled = view.first + PAGE >= listed.length;
  watcher.disconnect();
  byId("details").replaceChildren(...page.map(rna =>
    html("section", {id: `rna-${rna.index}`, "data-index": rna.index}, html("h2", {}, rna.id))));
  for (const section of byId("details").children) watcher.observe(section);
}

function change(update) {
  Object.assign(view, {first: 0}, update);
  show();
}

for (const [name, title, , kind = ""] of COLUMNS) {
  const button = html("button", {}, title);
  button.onclick = () => change({column: name, direction: view.column === name ? -view.direction : 1});
  document.querySelector("#overview thead tr").append(html("th", {class: kind, scope: "col"}, button));
}
byId("filter").oninput = () => change({});
byId("previous").onclick = () => change({first: view.first - PAGE});
byId("next").onclick = () => change({first: view.first + PAGE});

const linked = /^#rna-(\d+)$/.exec(location.hash);
change(linked && rnas[linked[1]] ? {first: linked[1] - linked[1] % PAGE} : {});
if (linked) byId(`rna-${linked[1]}`)?.scrollIntoView();
