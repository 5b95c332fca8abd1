// axe-core's serious findings on the page, as pairs of a rule and an element.
async () => {
  if (!window.axe) loadAxe();
  const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

  // What this tab has seen on earlier pages: a number for each paint, and each look that has passed a rule on colour.
  const seen = JSON.parse(sessionStorage.findings ?? '{"paints": [], "passed": []}');
  const paintNumbers = new Map(seen.paints);
  const passed = new Set(seen.passed);

  // An element's paint is its own colours over those of all its ancestors. The body's classes only name the page.
  const paints = new Map();
  const paintOf = (element) => {
    if (element && !paints.has(element)) {
      const { color, backgroundColor, backgroundImage, opacity } = getComputedStyle(element);
      const classes = element === document.body ? "" : element.className;
      const own = [element.tagName, classes, color, backgroundColor, backgroundImage, opacity];
      const paint = `${paintOf(element.parentElement)} > ${own}`;
      if (!paintNumbers.has(paint)) paintNumbers.set(paint, paintNumbers.size);
      paints.set(element, paintNumbers.get(paint));
    }
    return paints.get(element);
  };

  // The rules on colour take most of axe's time, so of the elements that look alike they get the first and last,
  // until that look has passed.
  const alike = new Map();
  const looks = new Map();
  for (const element of document.body.querySelectorAll("*")) {
    const hasText = [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    if ((hasText || element.matches("a, input, select, textarea")) && element.checkVisibility()) {
      const { fontSize, fontWeight, textDecorationLine, textShadow } = getComputedStyle(element);
      const standsAlone = element.textContent.trim() === element.parentElement.textContent.trim();
      const text = [fontSize, fontWeight, textDecorationLine, textShadow];
      const look = String([paintOf(element), text, standsAlone, element.disabled]);
      looks.set(element, look);
      alike.set(look, [alike.get(look)?.[0] ?? element, element]);
    }
  }
  for (const element of document.querySelectorAll("[data-sampled]")) element.removeAttribute("data-sampled");
  for (const [look, elements] of alike) {
    const rules = COLOUR_RULES.filter((rule) => !passed.has(`${rule} ${look}`));
    for (const element of elements) element.setAttribute("data-sampled", rules.join(" "));
  }

  const lesser = axe._audit.rules.filter((rule) => ["minor", "moderate"].includes(rule.impact));
  axe.configure({
    rules: [
      { id: "color-contrast", selector: "[data-sampled~=color-contrast]" },
      { id: "link-in-text-block", selector: "a[href][data-sampled~=link-in-text-block]" },
      ...lesser.map((rule) => ({ id: rule.id, enabled: false })),
    ],
  });
  const options = { resultTypes: ["violations", "passes"], elementRef: true, selectors: false, preload: false };
  const { violations, passes } = await axe.run(document, options);

  for (const rule of COLOUR_RULES) {
    const nodesOf = (results) => results.find((result) => result.id === rule)?.nodes ?? [];
    for (const node of nodesOf(passes)) {
      // axe also passes text that is hidden, without measuring it.
      if (node.any[0].data?.messageKey !== "hidden") passed.add(`${rule} ${looks.get(node.element)}`);
    }
    for (const node of nodesOf(violations)) passed.delete(`${rule} ${looks.get(node.element)}`);
  }
  sessionStorage.findings = JSON.stringify({ paints: [...paintNumbers], passed: [...passed] });
  return violations.map((violation) => [violation.id, violation.nodes[0].html]);
}
