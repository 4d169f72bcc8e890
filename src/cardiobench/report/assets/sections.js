// The folded sections: which are open, their tables and figures to save, and their embedded pages.
for (const holder of document.querySelectorAll("[data-save-table]")) {
  holder.replaceWith(saveButtons(tableButtons(holder.dataset.saveTable)));
}

for (const holder of document.querySelectorAll("[data-figure]")) {
  const figure = () => {
    const bytes = atob(holder.closest("figure").querySelector("img").src.split(",")[1]);
    return [holder.dataset.figure, new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)))];
  };
  holder.append(saveButtons(figureButtons(figure)));
}

for (const details of document.querySelectorAll("details.section")) {
  view([], () => (details.open = isChosen("section", details.id)));
  details.addEventListener("toggle", () => {
    if (details.open !== isChosen("section", details.id)) setChosen("section", details.id, details.open, details);
  });
}

for (const details of document.querySelectorAll("[data-page]")) {
  const open = () => {
    const srcdoc = data.pages[details.dataset.page];
    const title = details.querySelector("summary").textContent;
    details.append(html("iframe", { srcdoc, title, sandbox: "allow-scripts allow-downloads" }));
  };
  details.addEventListener("toggle", open, { once: true });
}

// The views above have moved what the address points at, since the browser scrolled to it.
if (performance.getEntriesByType("navigation")[0]?.type === "navigate") document.querySelector(":target")?.scrollIntoView();
