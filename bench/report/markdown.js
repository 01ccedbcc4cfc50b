function cell(value) {
  if (typeof value === 'number') {
    if (Number.isInteger(value) && Math.abs(value) < 1e7) return String(value);
    return Math.abs(value) < 1e-3 || Math.abs(value) >= 1e5 ? value.toExponential(2) : value.toPrecision(4);
  }
  return String(value ?? '').replaceAll('|', '\\|');
}

/** Rows are flat objects. One whose `met` is false falls short of the published figure. */
export function markdownTable(rows) {
  const keys = [...new Set(rows.flatMap(Object.keys))];
  const show = (row, key) => (key === 'met' && row.met !== undefined ? (row.met ? 'yes' : '**NO**') : cell(row[key]));
  const lines = [keys.map(cell), keys.map(() => '---'), ...rows.map((row) => keys.map((key) => show(row, key)))];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
