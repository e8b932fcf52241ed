// The sum of the chosen rows: its values, the command that gives it, and its file.

import { Series, bytesOf, record } from "./data.js";

/** @import { Channel } from "./data.js" */

/**
 * @param {Series} signal
 * @param {Series[]} chosen
 */
export function sumOf(signal, chosen) {
  // Zero times the signal is NaN just where its samples are missing.
  const sum = signal.mean.map((value) => 0 * value + 0);
  // From the residue up, as the command adds them, so that both round alike.
  for (const { mean } of [...chosen].reverse()) {
    for (let i = 0; i < sum.length; i++) sum[i] += mean[i];
  }
  return new Series(sum);
}

/** @param {Channel} channel */
export function commandOf({ rows, command, result }) {
  const last = rows.length - 1;
  const isOn = (/** @type {number} */ imf) => imf < last && rows[imf]?.isOn;
  const parts = [];
  for (let imf = 0; imf < last; imf++) {
    const first = imf;
    while (isOn(imf) && isOn(imf + 1)) imf++;
    if (isOn(imf)) parts.push(first === imf ? `${first + 1}` : `${first + 1}-${imf + 1 === last ? "" : imf + 1}`);
  }
  if (rows[last].isOn) parts.push("residue");
  if (parts.length === 0) return "No row is chosen, so the sum is zero.";
  const indexes = rows.flatMap((row, index) => (row.isOn ? [index] : []));
  return `${command} --keep ${parts.join(",")} -o sum.csv${result ? `\n${result}.sum_of([${indexes.join(", ")}])` : ""}`;
}

/**
 * The page holds the CSV with a zero as the last field of each row, and the sum takes its place.
 * @param {number} blank
 * @param {Series} sum
 */
export function save(blank, { mean }) {
  const lines = new TextDecoder().decode(bytesOf(blank)).split("\n");
  const first = lines.length - 1 - mean.length;
  mean.forEach((value, row) => {
    const time = lines[first + row].slice(0, lines[first + row].lastIndexOf(",") + 1);
    lines[first + row] =
      time + (isNaN(value) ? (time ? "" : '""') : record.isExact ? value : Number(value.toPrecision(12)));
  });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([lines.join("\n")], { type: "text/csv" }));
  link.download = "sum.csv";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
