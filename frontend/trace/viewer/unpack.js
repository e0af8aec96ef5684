// Reads the numbers of one line of packed records. ../formats/page_records.hpp describes them.
"use strict";

const DIGIT_VALUES = new Uint8Array(128);
[..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach(
  (digit, value) => (DIGIT_VALUES[digit.charCodeAt(0)] = value),
);

class PackedRecords {
  #digits;
  #texts;
  #at = 0;
  #column = 0;
  #last = new Float64Array(8);

  constructor(digits, texts) {
    this.#digits = digits;
    this.#texts = texts;
  }

  /** Goes to the next record, if there is one. All of the last one must have been read. */
  next() {
    this.#column = 0;
    return this.#at < this.#digits.length;
  }

  number() {
    return (this.#last[this.#column++] += this.#difference());
  }

  /** A number that is small enough for an index. As an integer, it is quicker to use and to keep. */
  id() {
    return this.number() | 0;
  }

  time() {
    return this.number() / 1e9;
  }

  text() {
    return this.#texts[this.id()];
  }

  /** Appends the list that ends the record, and returns `items`. */
  list(items = []) {
    for (let left = this.#difference(), item = 0; left > 0; --left) {
      item += this.#difference() | 0;
      items.push(item);
    }
    return items;
  }

  #difference() {
    let digit = DIGIT_VALUES[this.#digits.charCodeAt(this.#at++)];
    const isNegative = digit & 1;
    let size = (digit & 31) >> 1;
    for (let scale = 16; digit & 32; scale *= 32) {
      digit = DIGIT_VALUES[this.#digits.charCodeAt(this.#at++)];
      size += (digit & 31) * scale;
    }
    return isNegative ? -size : size;
  }
}
