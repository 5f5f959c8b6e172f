// One formula too wide for the paper would shrink every page, so each is shrunk alone.
addEventListener("beforeprint", () => {
  const paper = 48.5; // the width of the printed text, in rem
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const main = document.querySelector("main");
  const text = main.clientWidth - 2 * parseFloat(getComputedStyle(main).paddingLeft);
  for (const box of document.querySelectorAll(".scroll")) {
    if (box.scrollWidth <= box.clientWidth) continue;
    const room = paper - (text - box.clientWidth) / rem;
    box.style.setProperty("--fit", Math.min(1, (0.97 * room * rem) / box.scrollWidth));
  }
});
