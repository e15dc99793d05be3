// Small conveniences, switched on by data attributes. Every page works without them.
"use strict";

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (menu !== except) menu.open = false;
  }
}

document.addEventListener("click", (event) => {
  closeMenus(event.target.closest("details.menu"));
  if (event.target.closest("[data-print]")) window.print();
  const copy = event.target.closest("[data-copy]");
  if (copy) {
    const source = document.querySelector(copy.dataset.copy);
    getSelection().selectAllChildren(source);
    navigator.clipboard?.writeText(source.textContent.trim()).then(() => (copy.textContent = "Copied"));
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  event.target.closest("details.menu")?.querySelector("summary").focus();
  closeMenus();
});

document.addEventListener("change", ({ target }) => {
  if (target.dataset.checkAll) {
    for (const box of target.form.querySelectorAll(`[name="${target.dataset.checkAll}"]`)) box.checked = target.checked;
  }
  if (target.files) target.closest(".drop")?.classList.toggle("filled", target.files.length > 0);
  // A project or an activity need not run, so a new round of them aims at placing people until the user says otherwise.
  if (target.form?.hasAttribute("data-goal-follows")) {
    const goal = target.form.elements.problem;
    if (target.name === "problem") target.form.removeAttribute("data-goal-follows");
    if (target.name === "vocabulary") goal.value = ["projects", "activities"].includes(target.value) ? "proportional" : "diverse";
  }
  const outdated = target.form?.querySelector("[data-until-changed]");
  if (outdated) {
    outdated.hidden = outdated.disabled = true;
    outdated.nextElementSibling.classList.add("primary");
  }
});

for (const zone of document.querySelectorAll(".drop")) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    const input = zone.querySelector("input");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  });
}

// A double click must not post a form twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.getAttribute("method") !== "post") return;
  if (form.ariaBusy) event.preventDefault();
  form.ariaBusy = "true";
});

window.addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
});

// htmx fails silently by default, which would leave a stale progress bar looking alive.
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const { xhr, requestConfig, successful } = detail;
  // Our own 503 says why in plain text. A proxy's does not.
  const explained = xhr.status === 503 && xhr.getResponseHeader("Retry-After") && xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  document.getElementById("offline").hidden = Boolean(successful || explained);
  // A poll that succeeds must not hide the news that a button did nothing.
  const refused = document.getElementById("refused");
  if (explained) {
    refused.textContent = xhr.responseText;
    refused.dataset.verb = requestConfig.verb;
    refused.hidden = false;
  } else if (successful && refused.dataset.verb === requestConfig.verb) {
    refused.hidden = true;
  }
});

// Once a session has ended a poll is redirected to the sign-in page, which must not be swapped into this one.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const asked = new URL(detail.pathInfo.finalRequestPath, location.href);
  if (new URL(detail.xhr.responseURL).pathname === asked.pathname) return;
  detail.shouldSwap = false;
  location.reload();
});

// A poll that finds its work done reloads the page, which would cancel a link that has just been followed.
// A download looks like leaving too, so the hold ends by itself and the next poll reloads.
const LEAVING_MS = 5000;
let leftAt = -Infinity;
window.addEventListener("beforeunload", () => (leftAt = performance.now()));
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const reloads = event.detail.xhr.getResponseHeader("HX-Refresh");
  if (reloads && performance.now() - leftAt < LEAVING_MS) event.preventDefault();
});
