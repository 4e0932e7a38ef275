"use strict";
// Nodes are numbered in preorder. Only the rows in view exist as elements, and the program's text
// reaches the page through `textContent` alone.
const ROW = 22, INDENT = 16, MAX_EXTENT = 8e6, MAX_LISTED = 200, MAX_PATH = 40;
const FAILED = 1, HAS_ANSWER = 2;

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const count = data.nodes.length / 6;
const column = at => Int32Array.from({ length: count }, (_, node) => data.nodes[6 * node + at]);
const [parents, kinds, texts, places, states, calls] = [0, 1, 2, 3, 4, 5].map(column);
const kindOf = node => data.kinds[kinds[node]];
const textOf = node => data.texts[texts[node]];
const labelOf = node => ["unify", "constraint", "goal"].includes(kindOf(node)) ? "" : kindOf(node) + " ";
const lines = new Map(data.lines.map(([file, number, text]) => [`${number} ${file}`, text]));

const depths = new Int32Array(count), sizes = new Int32Array(count), answers = [];
for (let node = 1; node < count; node++) {
  depths[node] = depths[parents[node]] + 1;
  if (kindOf(node) === "answer") answers.push(node);
}
for (let node = count - 1; node > 0; node--) sizes[parents[node]] += sizes[node] + 1;
answers.sort((one, other) => parseInt(textOf(one)) - parseInt(textOf(other)));

const tree = byId("tree"), search = byId("search"), showsFailed = byId("failed");
// Failed parts start folded, unless there is nothing else.
const isOpen = Uint8Array.from(states, state => !(state & FAILED) || states[0] & FAILED);
const rows = new Int32Array(count);
let rowCount = 0, selected = 0, matches = [], way = new Set();

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), { className, textContent: text ?? "" });
}

/** The first position below `length` that `isPast`. */
function bisect(length, isPast) {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >> 1;
    if (isPast(middle)) high = middle; else low = middle + 1;
  }
  return low;
}

const rowOf = node => bisect(rowCount, row => rows[row] > node) - 1;
const isHidden = node => node > 0 && !showsFailed.checked && states[node] & FAILED;
const pageRows = () => Math.max(1, Math.floor(tree.clientHeight / ROW));
const lastTop = () => Math.max(0, rowCount - pageRows());
// Browsers cap an element's height, so a very long list scrolls by less than a row's.
const pitch = () => Math.min(ROW, MAX_EXTENT / rowCount);
const topRow = () => Math.min(lastTop(), Math.round(tree.scrollTop / pitch()));

function layOut() {
  rowCount = 0;
  for (let node = 0; node < count; node++) {
    if (!isHidden(node)) rows[rowCount++] = node;
    if (isHidden(node) || !isOpen[node]) node += sizes[node];
  }
  while (rows[rowOf(selected)] !== selected) selected = parents[selected];
  resize();
}

function resize() {
  byId("extent").style.height = lastTop() * pitch() + tree.clientHeight + "px";
  draw();
}

function drawText(text) {
  const span = element("span", "text"), wanted = search.value.toLowerCase();
  const at = wanted ? text.toLowerCase().indexOf(wanted) : -1, end = at + wanted.length;
  span.append(...at < 0 ? [text] : [text.slice(0, at), element("mark", "", text.slice(at, end)), text.slice(end)]);
  return span;
}

function drawRow(node, margin) {
  const row = element("div", "row"), indent = element("span", "indent");
  const kind = element("span", "kind", labelOf(node)), isFolded = sizes[node] > 0 && !isOpen[node];
  indent.style.width = Math.max(0, depths[node] - margin) * INDENT + "px";
  kind.dataset.kind = kindOf(node);
  row.append(indent, element("span", "toggle", isFolded ? "▸" : sizes[node] ? "▾" : ""), kind, drawText(textOf(node)));
  if (isFolded && states[node] & FAILED) row.append(element("span", "badge bad", "failed"));
  if (isFolded && states[node] & HAS_ANSWER) row.append(element("span", "badge good", "has an answer"));
  if (isFolded) row.append(element("span", "badge", kindOf(node) === "clause" ? textOf(node + 1) : `${sizes[node]} inside`));
  row.classList.toggle("failed", !!(states[node] & FAILED));
  row.classList.toggle("way", way.has(node));
  Object.assign(row, { id: "node-" + node, role: "treeitem", ariaLevel: depths[node] + 1, ariaSelected: node === selected });
  if (sizes[node]) row.ariaExpanded = !isFolded;
  row.dataset.node = node;
  return row;
}

function draw() {
  const shown = [...rows.subarray(topRow(), Math.min(rowCount, topRow() + pageRows() + 1))];
  // Deep in the tree, the levels that every row in view shares are not indented.
  const least = Math.min(...shown.map(node => depths[node]));
  const margin = Math.max(0, least - least % 8 - 8);
  byId("rows").replaceChildren(...shown.map(node => drawRow(node, margin)));
  tree.setAttribute("aria-activedescendant", "node-" + selected);
}

function list(id, nodes, total = nodes.length) {
  const button = node => Object.assign(element("button", "", textOf(node)), { onclick: () => { reveal(node); tree.focus(); } });
  byId(id).replaceChildren(...nodes.map(button));
  if (total > nodes.length) byId(id).append(element("p", "", `and ${total - nodes.length} more`));
  byId(id + "-title").hidden = total === 0;
}

function pathOf(node) {
  const path = [];
  for (; node > 0; node = parents[node]) {
    let position = 0;
    for (let child = parents[node] + 1; child < node; child += sizes[child] + 1) position++;
    path.push(position);
  }
  return path.reverse().join(".");
}

function describe() {
  const place = data.places[places[selected]], source = [], chain = [];
  for (let number = place?.line - 4; number <= place?.line + 4; number++) {
    const text = lines.get(`${number} ${place.file}`);
    if (text === undefined) continue;
    source.push(element("div", number === place.line ? "current" : ""));
    source.at(-1).append(element("span", "number", number), text);
  }
  for (let call = calls[selected]; call > 0; call = calls[call]) chain.push(call);
  byId("selected").textContent = labelOf(selected) + textOf(selected);
  byId("place").textContent = place ? `${place.file}:${place.line}:${place.column}` : "";
  byId("path").textContent = selected === 0 ? "" : depths[selected] > MAX_PATH ? `depth ${depths[selected]}` : "path " + pathOf(selected);
  byId("source").replaceChildren(...source);
  list("calls", chain.slice(0, 8), chain.length);
}

function select(node) {
  selected = node;
  if (kindOf(node) === "answer") {
    way = new Set([0]);
    for (let step = node; step > 0; step = parents[step]) way.add(step);
  }
  const row = rowOf(node), top = topRow(), page = pageRows();
  if (row < top - 1 || row > top + page) tree.scrollTop = (row - (page >> 1)) * pitch();
  else if (row < top) tree.scrollTop = row * pitch();
  else if (row === top + page) tree.scrollTop = (top + 1) * pitch();
  draw();
  describe();
}

/** Opens the way to a node, and selects it. */
function reveal(node) {
  for (let step = node; step > 0; step = parents[step]) {
    isOpen[parents[step]] = 1;
    if (isHidden(step)) showsFailed.checked = true;
  }
  layOut();
  select(node);
}

/** Opens or folds the nodes from `first` to `last`. */
function setOpen(open, first, last = first) {
  isOpen.fill(open, first, last + 1);
  layOut();
  select(selected);
}

function findMatches() {
  const wanted = search.value.toLowerCase();
  const inText = data.texts.map(text => text.toLowerCase().includes(wanted));
  matches = [];
  for (let node = 0; wanted && node < count; node++) {
    if (isHidden(node)) node += sizes[node];
    else if (inText[texts[node]] || kindOf(node) === wanted) matches.push(node);
  }
  byId("found").textContent = wanted ? `${matches.length} found` : "";
  draw();
}

/** Goes to the next match, to the last one, or with no direction to the first from here on. */
function goToMatch(direction) {
  if (matches.length === 0) return;
  const next = bisect(matches.length, at => matches[at] >= selected + Math.max(direction, 0));
  const at = (next + Math.min(direction, 0) + matches.length) % matches.length;
  reveal(matches[at]);
  byId("found").textContent = `${at + 1} of ${matches.length}`;
}

function goToAnswer(direction) {
  const current = answers.findIndex(node => way.has(node));
  if (answers.length) reveal(answers.at(current < 0 ? Math.min(direction, 0) : (current + direction) % answers.length));
}

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

const move = by => select(rows[Math.max(0, Math.min(rowCount - 1, rowOf(selected) + by))]);
const treeKeys = {
  ArrowDown: () => move(1),
  ArrowUp: () => move(-1),
  PageDown: () => move(pageRows()),
  PageUp: () => move(-pageRows()),
  Home: () => move(-count),
  End: () => move(count),
  ArrowRight: () => sizes[selected] && !isOpen[selected] ? setOpen(1, selected) : move(1),
  ArrowLeft: () => sizes[selected] && isOpen[selected] ? setOpen(0, selected) : select(parents[selected]),
  Enter: () => setOpen(!isOpen[selected], selected),
  "*": () => setOpen(1, selected, selected + sizes[selected]),
};
const pageKeys = {
  "/": () => { search.focus(); search.select(); },
  n: () => goToMatch(1),
  N: () => goToMatch(-1),
  a: () => goToAnswer(1),
  A: () => goToAnswer(-1),
  f: () => showsFailed.click(),
  t: switchTheme,
};
const searchKeys = { Enter: event => { goToMatch(event.shiftKey ? -1 : 1); }, Escape: () => tree.focus() };

document.onkeydown = event => {
  const keys = event.target === search ? searchKeys : event.target === tree ? { ...pageKeys, ...treeKeys } : pageKeys;
  if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
  event.preventDefault();
  keys[event.key](event);
};
tree.onmousedown = event => {
  const row = event.target.closest(".row");
  if (!row) return;
  event.preventDefault();
  tree.focus();
  const togglesNode = event.target.className === "toggle" || event.detail === 2;
  select(Number(row.dataset.node));
  if (togglesNode) setOpen(!isOpen[selected], selected);
};
tree.onscroll = draw;
window.onresize = resize;
search.oninput = () => { findMatches(); goToMatch(0); };
showsFailed.onchange = () => { layOut(); findMatches(); select(selected); };
byId("expand").onclick = () => setOpen(1, 0, count);
byId("collapse").onclick = () => setOpen(0, 1, count);
byId("theme").onclick = switchTheme;

byId("summary").textContent = `${data.summary} ${count} nodes.`;
list("answers", answers.slice(0, MAX_LISTED), answers.length);
layOut();
describe();
tree.focus();
