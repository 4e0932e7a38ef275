// Uses a trace's page in one of two ways, and reports what did not happen and what took longest.
function drive(scenario) {
  const report = { load: Math.round(performance.now()), width: innerWidth, slowest: 0, checks: 0, failed: [] };
  const get = query => document.querySelector(query), all = query => [...document.querySelectorAll(query)];
  const check = (name, holds) => { report.checks++; if (!holds) report.failed.push(name); };
  const timed = action => {
    const start = performance.now();
    action();
    document.body.getBoundingClientRect();
    report.slowest = Math.max(report.slowest, Math.round(performance.now() - start));
  };
  const press = (...keys) => keys.forEach(key => timed(() =>
    document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }))));
  const type = text => timed(() => Object.assign(get("#search"), { value: text }).dispatchEvent(new Event("input")));
  const current = () => get(".row[aria-selected=true]")?.textContent ?? "";
  const click = query => timed(() => { get(query).focus(); get(query).click(); });
  /** Whether the first `width` pixels of an element show, in its box and in the window. */
  const shows = (part, box, width = Infinity) => {
    const inner = part.getBoundingClientRect(), outer = box.getBoundingClientRect();
    return inner.width > 0 && inner.left >= outer.left && inner.top >= Math.max(0, outer.top) - 1
      && inner.left + Math.min(width, inner.width) <= Math.min(innerWidth, outer.left + box.clientWidth) + 1
      && inner.bottom <= Math.min(innerHeight, outer.top + box.clientHeight) + 2;
  };
  const contrast = style => {
    const linear = value => value <= 10 ? value / 3294 : ((value / 255 + 0.055) / 1.055) ** 2.4;
    const luminance = colour => colour.match(/\d+/g).slice(0, 3).reduce((sum, value, at) => sum + [0.2126, 0.7152, 0.0722][at] * linear(value), 0.05);
    const [dark, light] = [style.color, style.backgroundColor].map(luminance).sort((one, other) => one - other);
    return light / dark;
  };

  report.nodes = Number(get("#summary").textContent.match(/(\d+) nodes/)[1]);

  function large() {
    press("ArrowDown");
    check("markup is text", current().includes("<\/script><img") && !get("img") && document.title === "kanrel trace");
    check("the source line is shown", get("#source .current").textContent.includes('(noteo "<\/script>'));
    timed(() => get("#expand").click());
    check("only the rows in view exist", all(".row").length < 100);
    press("End");
    check("the last node can be reached", get(".row[aria-selected=true]")?.id === "node-" + (report.nodes - 1));
    press("Home", "ArrowLeft");
    check("the root folds", all(".row").length === 1);
    press("a", "a");
    check("an answer is reached", current().includes("answer 2:"));
    check("the way to it is marked", all(".row.way").length > 3);
    press("Home");
    check("failures are shown", all(".row.failed").length > 0);
    press("f");
    check("failures can be hidden", all(".row.failed").length === 0);
    press("f", "/");
    type("(0 1 1 0 1)");
    check("search finds text", get("#found").textContent.startsWith("1 of") && current().includes("(0 1 1 0 1)"));
    check("matches are marked", !!get("mark"));
    press("Escape", "n");
    check("the next match is reached", get("#found").textContent.startsWith("2 of"));
    const background = getComputedStyle(document.body).backgroundColor;
    press("t");
    check("the theme changes", getComputedStyle(document.body).backgroundColor !== background);
  }

  /** The splits of a list of 30 items, by a relation on one long line. */
  function deep() {
    const tree = get("#tree"), source = get("#source"), selected = () => get(".row[aria-selected=true]");
    const isReadable = row => shows(row.querySelector(".text"), tree, 120);
    check("the page fits the window", document.documentElement.scrollWidth <= innerWidth);
    click("#expand");
    const seen = [];
    let unreadable = 0, blank = 0;
    for (let node = 1; node < report.nodes; node++) {
      press("ArrowDown");
      seen.push(current());
      unreadable += !isReadable(selected());
      blank += all(".row").slice(0, -1).filter(row => row.id !== "node-0" && !isReadable(row)).length;
    }
    check("keys work after a click on a button", selected().id === "node-" + (report.nodes - 1));
    check("the selected row is readable at any depth", unreadable === 0);
    check("no row in view is blank", blank === 0);
    check("the query's variables are gathered unseen", !seen.some(row => row.includes("(== (x y)")));
    for (const control of ["#theme", "#theme", "#failed", "#failed", "#collapse"]) {
      click(control);
      press("Home", "ArrowDown");
      check(`keys work after a click on ${control}`, selected().id === "node-1");
    }

    click("#answers button:nth-child(2)");
    const way = [];
    press("Home");
    for (let row = 0; row < 40; row++, press("ArrowDown")) {
      if (selected().classList.contains("way")) way.push(selected().querySelector(".kind").dataset.kind);
    }
    check("every step of the answer is marked, and no other",
      way.join() === "query,unify,call,clause,unify,unify,call,clause,unify,unify,exit,answer");

    const last = get("#answers button:last-child");
    last.scrollIntoView();
    click("#answers button:last-child");
    check("a late answer is reached", current().includes("answer 31:") && isReadable(selected()));
    check("its source is in view", shows(get("#source .goal"), source) && shows(last, get("#answers"), 50));
    press("ArrowUp", "ArrowUp");
    check("the goal is marked", get("#source .goal").textContent === "(== s o)");
    check("the source scrolls to the goal", source.scrollLeft > 0 && shows(get("#source .goal"), source));

    press("Home", "/");
    type("call (splito");
    check("search reaches across label and text", get("#found").textContent === "1 of 31");
    check("both are marked", [...selected().querySelectorAll("mark")].map(mark => mark.textContent).join("") === "call (splito");
    type("clashes");
    press("Escape");
    for (const theme of ["one", "the other"]) {
      check(`a hit on a failed row stands out in ${theme} theme`, contrast(getComputedStyle(get(".row.failed mark"))) >= 7);
      press("t");
    }
  }

  ({ large, deep })[scenario]();
  parent.document.body.append(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(report) }));
}
