"use strict";
// A click on a column's heading sorts a table by it, and a second click reverses the order.
{
  // The number that a cell begins with. "none" is a loss of 0.
  const numberIn = (text) => (text === "none" ? 0 : parseFloat(text));

  // Cells without a number come last, whichever way the numbers go.
  const compare = (one, other, direction) => {
    const [a, b] = [numberIn(one), numberIn(other)];
    if (isNaN(a) && isNaN(b)) return direction * one.localeCompare(other, "en", { numeric: true });
    if (isNaN(a) || isNaN(b)) return isNaN(a) ? 1 : -1;
    return direction * (a - b);
  };

  const sortBy = (heading) => {
    const direction = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.ariaSort = direction > 0 ? "ascending" : "descending";
    const body = heading.closest("table").tBodies[0];
    const text = (row) => row.cells[heading.cellIndex].textContent;
    body.append(...[...body.rows].sort((one, other) => compare(text(one), text(other), direction)));
  };

  for (const heading of document.querySelectorAll(".sortable thead th")) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.onclick = () => sortBy(heading);
  }
}
