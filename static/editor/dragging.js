// Reordering subfields by dragging their grip.

/** @import { Sheet } from "./sheet.js" */

/** @param {Sheet} sheet */
export function listenForDragging(sheet) {
  let dragged = null;
  const rowUnder = ({ target }) => dragged?.field.rowOf(target);
  const clearMarks = () => dragged?.field.rows.forEach(({ element }) => element.classList.remove("drop-before", "drop-after"));

  sheet.element.addEventListener("dragstart", (event) => {
    if (!event.target.matches?.(".grip")) return;
    dragged = sheet.fieldOf(event.target).rowOf(event.target);
    event.dataTransfer.effectAllowed = "move";
    // Not as text, or dropping it on an input would type it there.
    event.dataTransfer.setData("application/x-subfield", dragged.code);
    event.dataTransfer.setDragImage(dragged.element, 0, 0);
  });
  sheet.element.addEventListener("dragover", (event) => {
    const row = rowUnder(event);
    if (!row) return;
    event.preventDefault();
    clearMarks();
    if (row !== dragged) row.element.classList.add(row.at < dragged.at ? "drop-before" : "drop-after");
  });
  sheet.element.addEventListener("drop", (event) => {
    const row = rowUnder(event);
    if (!row) return;
    event.preventDefault();
    dragged.field.move(dragged, row.at);
  });
  sheet.element.addEventListener("dragend", () => {
    clearMarks();
    dragged = null;
  });
}
