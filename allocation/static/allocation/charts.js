// Draws the report's charts and works its menus, on the site and in the offline file alike.
"use strict";

(() => {
  const PAPER_WIDTH = 680;
  const PAPER_HEIGHT = 780;
  const NARROW = 480;
  const SHORT_LABEL = 20;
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

  // Labels arrive escaped, so an entity counts as one letter and is never cut in two. An id at the end is kept.
  function shorten(label) {
    const letters = label.match(/&[#\w]+;|./gsu) ?? [];
    if (letters.length <= SHORT_LABEL) return label;
    const lastWord = letters.length - letters.lastIndexOf(" ");
    const tail = lastWord <= SHORT_LABEL / 2 ? lastWord : SHORT_LABEL / 4;
    return `${letters.slice(0, SHORT_LABEL - tail - 1).join("").trimEnd()}…${letters.slice(-tail).join("")}`;
  }

  // The figure as it suits the room: a phone gets shorter labels and no second panel, and paper cannot scroll.
  function fit(plot) {
    let { data, layout } = readFigure(plot);
    const { minWidth = 0, maxWidth = Infinity, slantBelow = 0, slant, headingWidth } = layout.meta ?? {};
    const room = plot.clientWidth;
    const onPaper = printing || plot.closest(".report.print");
    layout.width = Math.min(onPaper ? Math.min(room, PAPER_WIDTH) : Math.max(room, minWidth), maxWidth);
    if (layout.width < slantBelow) {
      layout.xaxis.tickangle = slant;
      layout.height += Math.round(headingWidth * Math.sin((-slant * Math.PI) / 180)) - 12;
    }
    if (onPaper) layout.height = Math.min(layout.height, PAPER_HEIGHT);
    if (layout.width < minWidth) {
      layout.font.size = 8;
      layout.uniformtext = {};
      for (const trace of data) trace.textfont = { ...trace.textfont, size: 6 };
    }
    if (room < NARROW) {
      layout.yaxis.ticktext &&= layout.yaxis.ticktext.map(shorten);
      if (layout.xaxis2) {
        data = data.filter((trace) => !trace.xaxis);
        delete layout.xaxis2;
        delete layout.xaxis.domain;
      }
    }
    plot.parentElement.classList.toggle("scrolls", layout.width > room);
    plot.style.minHeight = `${layout.height}px`;
    return { data, layout };
  }

  function draw(plot, { data, layout }) {
    const isNew = !plot.data;
    Plotly.react(plot, data, layout, { displayModeBar: false });
    const links = JSON.parse(plot.dataset.links);
    if (isNew && links.some(Boolean)) {
      plot.classList.add("linked");
      plot.on("plotly_click", ({ points }) => location.assign(links[points[0].y]));
    }
  }

  // Every plot takes its room at once. Each is then drawn in a task of its own, the nearest first, so that the page
  // can be read and scrolled meanwhile. Printing does not wait for tasks.
  const waiting = new Map();

  function drawNext() {
    const distance = (plot) => Math.abs(plot.getBoundingClientRect().top);
    const [plot] = [...waiting.keys()].sort((one, other) => distance(one) - distance(other));
    if (!plot) return;
    const figure = waiting.get(plot);
    waiting.delete(plot);
    if (plot.isConnected) draw(plot, figure);
  }

  function drawAll(root = document) {
    for (const plot of root.querySelectorAll(".plot")) {
      waiting.set(plot, fit(plot));
      setTimeout(drawNext);
    }
    while (printing && waiting.size) drawNext();
  }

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
