// Offer the products that fit what has been typed into a product field.
{
  let timer;

  const suggest = async (box) => {
    const typed = box.value;
    const response = await fetch(`${box.dataset.suggestions}?${new URLSearchParams({ term: typed })}`);
    const { results } = await response.json();
    if (box.value !== typed) return;
    // A browser hides an option that lacks the very text typed, such as one found without its accents or by its ISIN.
    const label = (text) => (text.toLowerCase().includes(typed.toLowerCase()) ? text : `${text} (${typed})`);
    box.list.replaceChildren(...results.map(({ id, text }) => new Option(label(text), id)));
  };

  document.addEventListener("input", ({ target }) => {
    if (!target.dataset.suggestions) return;
    clearTimeout(timer);
    timer = setTimeout(() => suggest(target).catch(() => {}), 150);
  });
}
