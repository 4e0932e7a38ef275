// Uses a trace's page by keyboard, and reports what did not happen and what took longest.
{
  const report = { load: Math.round(performance.now()), slowest: 0, checks: 0, failed: [] };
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

  report.nodes = Number(get("#summary").textContent.match(/(\d+) nodes/)[1]);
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
  document.body.replaceChildren(Object.assign(document.createElement("pre"), { textContent: JSON.stringify(report) }));
}
