import assert from "node:assert/strict";
import { test } from "node:test";

import fc from "fast-check";

import { UNITS, format, parse, spelt, wrapped } from "../../starpair/page/web/night/angles.js";
import { nearest, timeOfDay } from "../../starpair/page/web/night/times.js";

const ANGLE = 123 + 45 / 60 + 56 / 3600;

test("one angle in each unit's own spelling", () => {
  const typed = [
    ["123.45.56", "dms"],
    ["123 45 56,0", "dms"],
    ["123.4556", "dms"],
    ["123.4556", "ddd.mmss"],
    ["137.51728", "gon"],
    ["123.76556", "deg"],
    ["2200.2765", "mil"],
  ];
  for (const [text, unit] of typed) assert.ok(Math.abs(parse(text, unit) - ANGLE) < 1e-5, `${text} ${unit}`);
  assert.equal(spelt("123.45567", "ddd.mmss"), "123 45 56.7");
});

test("what no circle reads is refused", () => {
  const typed = ["399.00.00", "123.60.00", "123.45", "123", "123.4576", "", "-1.00.00", "1e2"];
  for (const text of typed) assert.ok(Number.isNaN(parse(text, "dms")), text);
  assert.ok(Number.isNaN(parse("400.1", "gon")));
});

test("what is shown reads back, and is never a full circle", () => {
  const angles = fc.oneof(fc.double({ min: -720, max: 720, noNaN: true }), fc.constant(359.9999999));
  const property = fc.property(angles, fc.constantFrom(...Object.keys(UNITS)), (degrees, unit) => {
    const read = parse(format(degrees, unit), unit);
    return read < 360 && Math.abs(wrapped(read - degrees)) < 1.1 / 3600;
  });
  fc.assert(property, { seed: 19, numRuns: 2000 });
});

test("a time of day goes to the nearest day", () => {
  assert.equal(nearest(timeOfDay("00.00.05"), 60, Date.UTC(2024, 2, 5, 22, 59, 58)), Date.UTC(2024, 2, 5, 23, 0, 5));
  assert.equal(timeOfDay("19.00"), 19 * 3600);
  assert.ok(Number.isNaN(timeOfDay("24.00")));
});
