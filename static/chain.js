// Opens the option chain at the money. Without this script the chain starts at its lowest strike.
const chain = document.querySelector(".chain-box");
const money = chain?.querySelector("tr.money");
if (money) {
  chain.scrollTop = money.offsetTop - (chain.clientHeight + chain.querySelector("thead").offsetHeight) / 2;
}
