// The page reads without this. It marks the reader's place in the contents, and puts a cell's note beside it.
(() => {
  const contents = document.querySelector("nav details");
  const narrow = matchMedia("(max-width: 60rem)");
  const fold = () => (contents.open = !narrow.matches);
  narrow.addEventListener("change", fold);
  contents.addEventListener("click", (event) => event.target.closest("a") && fold());
  fold();

  const links = [...contents.querySelectorAll("a")];
  const parts = [...contents.querySelectorAll(":scope > ul > li")];
  function markPlace() {
    const top = (link) => document.getElementById(link.hash.slice(1)).getBoundingClientRect().top;
    const current = links.findLast((link) => top(link) < 80) ?? links[0];
    for (const link of links) link.ariaCurrent = link === current ? "location" : null;
    for (const part of parts) part.classList.toggle("folded", links.length > 30 && !part.contains(current));
  }

  function placeNote(cell) {
    const note = cell?.querySelector(".tip");
    if (!note) return;
    const box = cell.getBoundingClientRect();
    const width = document.documentElement.clientWidth;
    const fitsBelow = box.bottom + note.offsetHeight + 8 < innerHeight;
    note.style.bottom = "auto";
    note.style.top = `${fitsBelow ? box.bottom + 4 : box.top - note.offsetHeight - 4}px`;
    note.style.left = `${Math.max(8, Math.min(box.left, width - note.offsetWidth - 8))}px`;
  }

  for (const name of ["pointerover", "focusin"]) {
    addEventListener(name, (event) => {
      document.body.classList.remove("dismissed");
      placeNote(event.target.closest?.("td"));
    });
  }
  addEventListener("keydown", (event) => event.key === "Escape" && document.body.classList.add("dismissed"));
  addEventListener("scroll", () => (markPlace(), placeNote(document.activeElement.closest("td"))), true);
  addEventListener("load", markPlace);
})();
