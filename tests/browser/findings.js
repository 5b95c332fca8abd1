// axe-core's serious findings on the page, as pairs of a rule and an element.
async () => {
  const paints = new Map();
  const paintOf = (element) => {
    if (element && !paints.has(element)) {
      const style = getComputedStyle(element);
      const own = [element.tagName, element.className, style.backgroundColor, style.backgroundImage, style.opacity];
      paints.set(element, `${paintOf(element.parentElement)} > ${own}`);
    }
    return paints.get(element);
  };

  // The rules on colour take most of axe's time, so of the elements that are painted alike they get the first and last.
  const alike = new Map();
  for (const element of document.body.querySelectorAll("*")) {
    const hasText = [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
    if ((hasText || element.matches("a, input, select, textarea")) && element.checkVisibility()) {
      const { color, fontSize, fontWeight, textDecorationLine } = getComputedStyle(element);
      const standsAlone = element.textContent.trim() === element.parentElement.textContent.trim();
      const look = [paintOf(element), color, fontSize, fontWeight, textDecorationLine, standsAlone, element.disabled];
      alike.set(String(look), [alike.get(String(look))?.[0] ?? element, element]);
    }
  }
  for (const element of document.querySelectorAll("[data-sampled]")) element.removeAttribute("data-sampled");
  for (const element of [...alike.values()].flat()) element.setAttribute("data-sampled", "");

  const lesser = axe._audit.rules.filter((rule) => ["minor", "moderate"].includes(rule.impact));
  axe.configure({
    rules: [
      { id: "color-contrast", selector: "[data-sampled]" },
      { id: "link-in-text-block", selector: "a[href][data-sampled]" },
      ...lesser.map((rule) => ({ id: rule.id, enabled: false })),
    ],
  });
  const { violations } = await axe.run(document, { resultTypes: ["violations"], preload: false });
  return violations.map((violation) => [violation.id, violation.nodes[0].html]);
}
