/** Fills a table's body. A cell is a node or text, and text is never read as HTML. */
export function fill(table, rows, whenEmpty) {
  const headers = table.tHead.rows[0].cells;
  const body = table.tBodies[0];
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    cells.forEach((content, column) => {
      const cell = row.insertCell();
      cell.className = headers[column].className;
      cell.append(content);
    });
  }
  if (rows.length === 0) {
    const cell = body.insertRow().insertCell();
    Object.assign(cell, { colSpan: headers.length, className: 'muted', textContent: whenEmpty });
  }
}

export const measures = ({ watts, cpuPercent, latencyMs }) =>
  [`${watts.toFixed(1)} W`, `${cpuPercent.toFixed(0)} %`, `${latencyMs.toFixed(1)} ms`];
