// Draws the report's charts and works its menus, on the site and in the offline file alike.
"use strict";

(() => {
  const PAPER_WIDTH = 680;
  const NARROW = 480;
  const SHORT_LABEL = 18;
  let printing = false;

  // Plotly cannot read CSS variables, so each is replaced by its value in the present colour scheme.
  function readFigure(plot) {
    const style = getComputedStyle(plot);
    return JSON.parse(plot.dataset.plot, (key, value) => {
      const isStyle = /color$|^family$/.test(key) || key === "colorscale";
      if (!isStyle) return value;
      const resolve = (text) => text.replace(/^var\((.+)\)$/, (_, name) => style.getPropertyValue(name).trim());
      return key === "colorscale" ? value.map(([stop, colour]) => [stop, resolve(colour)]) : resolve(value);
    });
  }

  // Labels arrive escaped, so an entity counts as one letter and is never cut in two.
  function shorten(label) {
    const letters = label.match(/&[#\w]+;|./gsu) ?? [];
    return letters.length <= SHORT_LABEL ? label : [...letters.slice(0, SHORT_LABEL - 8), "…", ...letters.slice(-7)].join("");
  }

  function draw(plot) {
    const { data, layout } = readFigure(plot);
    const room = plot.clientWidth;
    const onPaper = printing || plot.closest(".report.print");
    const wanted = onPaper ? Math.min(room, PAPER_WIDTH) : Math.max(room, plot.dataset.minWidth);
    layout.width = Math.min(wanted, Number(plot.dataset.maxWidth) || Infinity);
    plot.parentElement.classList.toggle("scrolls", layout.width > room);
    if (room < NARROW && layout.yaxis.ticktext) layout.yaxis.ticktext = layout.yaxis.ticktext.map(shorten);
    if (layout.width < plot.dataset.minWidth) for (const trace of data) trace.textfont = { ...trace.textfont, size: 7 };
    const isNew = !plot.data;
    Plotly.react(plot, data, layout, { displayModeBar: false });
    const links = JSON.parse(plot.dataset.links);
    if (isNew && links.some(Boolean)) {
      plot.classList.add("linked");
      plot.on("plotly_click", ({ points }) => location.assign(links[points[0].y]));
    }
  }

  const drawAll = (root = document) => root.querySelectorAll(".plot").forEach(draw);

  // The file holds every option of a switch in a <template>; on the site, htmx fetches the chosen one.
  function showOption(select) {
    const box = select.closest(".switch");
    const options = box.querySelectorAll(":scope > template");
    if (!options.length) return;
    const panel = box.querySelector(":scope > .switch-panel");
    options[box.dataset.shown ?? 0].content.append(...panel.childNodes);
    box.dataset.shown = select.selectedIndex;
    panel.append(options[select.selectedIndex].content);
    for (const button of select.closest(".switch-controls").querySelectorAll("[data-step]")) {
      button.ariaDisabled = String(!select.options[select.selectedIndex + Number(button.dataset.step)]);
    }
    drawAll(panel);
  }

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".switch-controls select")) showOption(target);
  });

  document.addEventListener("click", ({ target }) => {
    if (!target.dataset.step) return;
    const select = target.closest(".switch-controls").querySelector("select");
    const next = select.selectedIndex + Number(target.dataset.step);
    if (!select.options[next]) return;
    select.selectedIndex = next;
    select.dispatchEvent(new Event("change", { bubbles: true }));
  });

  // Somebody who pages through a table wants it to stay open.
  let tableWasOpen = false;
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    tableWasOpen = Boolean(detail.target.querySelector(".figure > details[open]"));
  });
  document.addEventListener("htmx:afterSwap", ({ target }) => {
    if (tableWasOpen) target.querySelectorAll(".figure > details").forEach((table) => (table.open = true));
    drawAll(target);
  });

  let width = innerWidth;
  let timer;
  addEventListener("resize", () => {
    if (innerWidth === width) return;
    width = innerWidth;
    clearTimeout(timer);
    timer = setTimeout(drawAll, 150);
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => drawAll());
  matchMedia("print").addEventListener("change", ({ matches }) => {
    printing = matches;
    drawAll();
  });
  addEventListener("beforeprint", () => {
    for (const table of document.querySelectorAll(".figure > details")) table.open = true;
  });

  drawAll();
})();
