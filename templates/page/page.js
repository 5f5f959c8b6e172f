// Conveniences only: the page is complete without them.
const control = (name) => document.querySelector("#controls").content.querySelector(name).cloneNode(true);

const theme = document.querySelector("main").appendChild(control(".theme"));
theme.onclick = () => {
  const style = document.documentElement.style;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
};

for (const equation of document.querySelectorAll(".equation")) {
  const button = equation.appendChild(control(".copy"));
  const label = button.textContent;
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(equation.dataset.latex);
    } catch {
      prompt("LaTeX", equation.dataset.latex); // a page served without TLS has no clipboard
      return;
    }
    button.textContent = button.dataset.done;
    setTimeout(() => (button.textContent = label), 1500);
  };
}

const links = [...document.querySelectorAll("nav a")];
function markCurrentSection() {
  const passed = (link) => document.querySelector(link.hash).getBoundingClientRect().top < innerHeight / 3;
  const current = links.findLast(passed) ?? links[0];
  for (const link of links) link.removeAttribute("aria-current");
  current?.setAttribute("aria-current", "location");
  const nav = current?.closest("nav");
  if (nav) nav.scrollTop = current.offsetTop - nav.clientHeight / 2;
}
addEventListener("scroll", markCurrentSection, { passive: true });
markCurrentSection();
