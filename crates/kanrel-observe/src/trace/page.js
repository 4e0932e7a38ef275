"use strict";
// Nodes are numbered in preorder. Only the rows in view exist as elements, and the program's text
// reaches the page through `textContent` alone.
const ROW = 22, INDENT = 16, MAX_EXTENT = 8e6, MAX_LISTED = 200, MAX_PATH = 40;
const COLUMNS = 7, INDENT_SHARE = 0.3;
const FAILED = 1, HAS_ANSWER = 2;

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const count = data.nodes.length / COLUMNS;
const column = at => Int32Array.from({ length: count }, (_, node) => data.nodes[COLUMNS * node + at]);
const [parents, kinds, texts, places, states, calls, previous] = [0, 1, 2, 3, 4, 5, 6].map(column);
const kindOf = node => data.kinds[kinds[node]];
const textOf = node => data.texts[texts[node]];
const labelOf = node => ["unify", "constraint", "goal"].includes(kindOf(node)) ? "" : kindOf(node) + " ";
const lineOf = node => labelOf(node) + textOf(node);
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
let rowCount = 0, selected = 0, matches = [], wanted = null;
// The chosen answer, and the steps of its branch.
let chosen = 0, way = new Set();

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

/** A node's label and text. What is searched for is marked, and may reach across the two. */
function drawLine(node) {
  const line = lineOf(node), middle = labelOf(node).length, hit = wanted?.exec(line);
  const part = (className, from, to) => {
    const span = element("span", className), within = at => Math.max(from, Math.min(to, at));
    const start = within(hit?.index ?? to), end = within(hit ? hit.index + hit[0].length : to);
    span.append(line.slice(from, start), start < end ? element("mark", "", line.slice(start, end)) : "", line.slice(end, to));
    return span;
  };
  const kind = part("kind", 0, middle);
  kind.dataset.kind = kindOf(node);
  return [kind, part("text", middle, line.length)];
}

function drawRow(node, level) {
  const row = element("div", "row"), indent = element("span", "indent"), isFolded = sizes[node] > 0 && !isOpen[node];
  indent.style.width = `calc(${level} * var(--step))`;
  row.append(indent, element("span", "toggle", isFolded ? "▸" : sizes[node] ? "▾" : ""), ...drawLine(node));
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
  // Only the depths in view count as levels, and they share a part of the width, however many they are.
  const levels = [...new Set(shown.map(node => depths[node]))].sort((one, other) => one - other);
  const step = Math.floor(INDENT_SHARE * tree.clientWidth / (4 * Math.ceil(levels.length / 4)));
  tree.style.setProperty("--step", Math.max(1, Math.min(INDENT, step)) + "px");
  byId("rows").replaceChildren(...shown.map(node => drawRow(node, levels.indexOf(depths[node]))));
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

/** Scrolls a box, and nothing around it, so that a part of it is in view if it fits. */
function centre(box, part) {
  const outer = box.getBoundingClientRect(), inner = part.getBoundingClientRect();
  box.scrollTop += inner.top - outer.top - (box.clientHeight - inner.height) / 2;
  if (inner.left < outer.left || inner.right > outer.left + box.clientWidth) {
    box.scrollLeft += inner.left - outer.left - Math.max(8, (box.clientWidth - inner.width) / 2);
  }
}

function showSource() {
  // A node without a place, such as an answer, shows the last goal on its branch.
  let node = selected;
  while (node > 0 && !data.places[places[node]]) node = previous[node];
  const place = data.places[places[node]], goal = data.goals[places[node]], box = byId("source");
  byId("place").textContent = place ? `${node === selected ? "" : "after "}${place.file}:${place.line}:${place.column}` : "";
  box.replaceChildren();
  box.scrollLeft = 0;
  for (let number = place?.line - 4; number <= place?.line + 4; number++) {
    const text = lines.get(`${number} ${place.file}`), isCurrent = number === place.line;
    if (text === undefined) continue;
    box.appendChild(element("div", isCurrent ? "current" : "")).append(
      element("span", "number", number),
      ...isCurrent && goal ? [goal[0], element("span", "goal", goal[1]), goal[2]] : [text]);
  }
  const marked = box.querySelector(".goal") ?? box.querySelector(".current");
  if (marked) centre(box, marked);
}

function describe() {
  const chain = [];
  for (let call = calls[selected]; call > 0; call = calls[call]) chain.push(call);
  byId("selected").replaceChildren(...drawLine(selected));
  byId("path").textContent = selected === 0 ? "" : depths[selected] > MAX_PATH ? `depth ${depths[selected]}` : "path " + pathOf(selected);
  list("calls", chain.slice(0, 8), chain.length);
  showSource();
}

function choose(answer) {
  [chosen, way] = [answer, new Set([0])];
  for (let step = answer; step > 0; step = previous[step]) way.add(step);
  const box = byId("answers"), button = box.querySelectorAll("button")[answers.indexOf(answer)];
  box.querySelector(".chosen")?.classList.remove("chosen");
  button?.classList.add("chosen");
  if (button && button !== document.activeElement) centre(box, button);
}

function select(node) {
  selected = node;
  if (kindOf(node) === "answer" && node !== chosen) choose(node);
  tree.scrollLeft = 0;
  const row = rowOf(node), top = topRow(), page = pageRows();
  if (row < top - 1 || row > top + page) tree.scrollTop = (row - (page >> 1)) * pitch();
  else if (row < top) tree.scrollTop = row * pitch();
  else if (row === top + page) tree.scrollTop = (top + 1) * pitch();
  draw();
  describe();
}

/** Opens the way to a node, and selects it. */
function reveal(node) {
  if (kindOf(node) === "answer") {
    for (let step = node; step > 0; step = previous[step]) isOpen[parents[step]] = 1;
  }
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
  wanted = search.value ? new RegExp(search.value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i") : null;
  matches = [];
  for (let node = 0; wanted && node < count; node++) {
    if (isHidden(node)) node += sizes[node];
    else if (wanted.test(lineOf(node)) || kindOf(node) === search.value.toLowerCase()) matches.push(node);
  }
  byId("found").textContent = wanted ? `${matches.length} found` : "";
  draw();
  describe();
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
  const current = answers.indexOf(chosen);
  if (answers.length) reveal(answers.at(current < 0 ? Math.min(direction, 0) : (current + direction) % answers.length));
}

function switchTheme() {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

const move = by => select(rows[Math.max(0, Math.min(rowCount - 1, rowOf(selected) + by))]);
const pageKeys = {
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
  const keys = event.target === search ? searchKeys : pageKeys;
  const pressesButton = event.key === "Enter" && event.target.matches("button");
  if (event.ctrlKey || event.metaKey || event.altKey || pressesButton || !keys[event.key]) return;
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
// After a click, Enter should fold a row, and not press the button again.
document.querySelector("header").onclick = event => { if (event.detail > 0 && event.target !== search) tree.focus(); };
tree.onscroll = draw;
window.onresize = () => { resize(); select(selected); };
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
