// Shows other ladders without leaving the review, so that ticks and typed text stay. Without this script they open in another tab.
const impact = document.querySelector("#impact-section");

async function showLadders(event, address) {
  event.preventDefault();
  const answer = await fetch(address).catch(() => null);
  const page = new DOMParser().parseFromString(answer?.ok ? await answer.text() : "", "text/html");
  const fresh = page.querySelector("#impact-section");
  if (fresh) {
    impact.replaceChildren(...fresh.childNodes);
    impact.querySelector("form.ask button")?.focus();
  } else {
    location.assign(address);
  }
}

impact.addEventListener("submit", (event) => {
  const address = new URL(event.target.action);
  address.search = new URLSearchParams(new FormData(event.target));
  showLadders(event, address);
});

impact.addEventListener("click", (event) => {
  if (event.target.hash === "#impact") {
    showLadders(event, event.target.href);
  }
});
