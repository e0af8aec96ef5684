// Numbers as words, and elements. What a trace holds enters the page only as text nodes, never as markup.
"use strict";

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const clip = (text, length) => (text.length > length ? text.slice(0, length - 1) + "…" : text);
const significant = (value, digits = 3) => String(Number(value.toPrecision(digits)));
const whole = (count) => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => (share > 0 && share < 0.001 ? "<0.1%" : `${Number((100 * share).toFixed(1))}%`);

/** "1.25 MB" */
function scaled(value, unit) {
  if (!unit.startsWith("B")) return `${significant(value)} ${unit}`;
  const power = clamp(Math.floor(Math.log10(Math.max(Number(value.toPrecision(3)), 1)) / 3), 0, 5);
  return `${significant(value / 1000 ** power)} ${["", "k", "M", "G", "T", "P"][power]}${unit}`;
}

/** "1.5 ms", in the unit that suits `size`. */
function seconds(time, digits = 4, size = time) {
  const units = [
    [1, "s"],
    [1e-3, "ms"],
    [1e-6, "µs"],
    [1e-9, "ns"],
  ];
  const [factor, unit] = units.find(([each]) => size >= each) ?? units[0];
  return `${significant(time / factor, digits)} ${unit}`;
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) node.append(child);
  return node;
}

/** An attribute that is a function listens for the event of its name. */
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The value under `key`, which `make()` gives if there is none yet. */
function entry(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

/** The first index below `length` for which `holds` is false. It must be false for all later ones too. */
function countWhile(length, holds) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many of the items, which are in order of `time`, are at or before that time. */
const countUpTo = (items, time) => countWhile(items.length, (index) => items[index].time <= time);
