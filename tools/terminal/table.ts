import { oneLine } from '../../src/util/text.ts';

/** Aligned columns under their headings, or `empty` where there are no rows. */
export function table(headings: string[], rows: string[][], empty: string): string {
  if (rows.length === 0) return empty;
  const all = [headings, ...rows].map((row) => row.map((cell) => oneLine(cell, 300)));
  const widths = headings.map((_, i) => Math.max(...all.map((row) => row[i]?.length ?? 0)));
  const line = (row: string[]): string => row.map((cell, i) => cell.padEnd(widths[i] ?? 0)).join('  ');
  return all.map((row) => line(row).trimEnd()).join('\n');
}
