// When a watched field changes, fetch this form prefilled with it, and take over the parts that describe the input.
{
  const form = document.getElementById("record-form");
  const watched = form.dataset.watch.split(" ").filter((name) => name && form.elements[name]);
  let pending, timer;

  const valueOf = (field) => (field.type === "checkbox" && !field.checked ? "" : field.value);

  const refresh = async () => {
    pending?.abort();
    pending = new AbortController();
    const query = new URLSearchParams(watched.map((name) => [name, valueOf(form.elements[name])]));
    const address = `${new URL(form.getAttribute("action"), location).pathname}?${query}`;
    try {
      const response = await fetch(address, { signal: pending.signal });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      for (const part of document.querySelectorAll("[data-live]")) {
        const fresh = page.getElementById(part.id);
        if (fresh && fresh.innerHTML !== part.innerHTML) part.replaceChildren(...fresh.childNodes);
      }
    } catch {
      // A newer request has taken over, or the server is away. Saving checks everything anyway.
    }
  };

  form.addEventListener("input", (event) => {
    if (!watched.includes(event.target.name)) return;
    clearTimeout(timer);
    timer = setTimeout(refresh, 300);
  });
  document.documentElement.classList.add("has-live-parts");
}
