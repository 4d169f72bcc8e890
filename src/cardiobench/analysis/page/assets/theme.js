// Chrome can darken a page by force while it reports a light preference, which hides the drawings.
// Its system colours give that away, and the page then takes its own dark theme.
function followForcedDarkMode() {
  const probe = document.body.appendChild(document.createElement("div"));
  probe.style.color = "Canvas";
  const prefersLight = !matchMedia("(prefers-color-scheme: dark)").matches;
  if (prefersLight && getComputedStyle(probe).color !== "rgb(255, 255, 255)") {
    const darkRules = [...document.styleSheets[0].cssRules].filter((rule) => rule.media?.mediaText.includes("dark"));
    for (const rule of darkRules) rule.media.mediaText = "screen";
  }
  probe.remove();
}
followForcedDarkMode();
