// Shows other ladders or another replay without leaving the review, so that ticks and typed text stay.
// Without this script they open in another tab.
const SECTIONS = "#impact-section, #replay-section";

async function showInPlace(event, address) {
  const section = event.target.closest(SECTIONS);
  if (!section) {
    return;
  }
  event.preventDefault();
  const answer = await fetch(address).catch(() => null);
  const page = new DOMParser().parseFromString(answer?.ok ? await answer.text() : "", "text/html");
  const fresh = page.getElementById(section.id);
  if (fresh) {
    section.replaceChildren(...fresh.childNodes);
    section.querySelector("form.ask button")?.focus();
  } else {
    location.assign(address);
  }
}

document.addEventListener("submit", (event) => {
  if (event.target.closest(SECTIONS)) {
    const address = new URL(event.target.action);
    address.search = new URLSearchParams(new FormData(event.target));
    showInPlace(event, address);
  }
});

document.addEventListener("click", (event) => {
  if (event.target.hash === "#impact") {
    showInPlace(event, event.target.href);
  }
});
