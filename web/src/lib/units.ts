// Metric and US units. Jobs and plans are always metric: only what is shown and typed is converted.

import { remembered } from "./remembered";

export const system = remembered<"metric" | "us">("units", "metric");

/** A unit as it is shown, and how many of it make one of the stored unit. */
export interface Unit {
  label: string;
  perStored: number;
}

const FEET_PER_METRE = 1 / 0.3048;
const GALLONS_PER_LITRE = 1 / 3.785411784;
const POUNDS_PER_KILOGRAM = 1 / 0.45359237;
const ACRES_PER_HECTARE = 1 / 0.40468564224;

const US_UNITS: Record<string, Unit> = {
  m: { label: "ft", perStored: FEET_PER_METRE },
  km: { label: "mi", perStored: 1 / 1.609344 },
  cm: { label: "in", perStored: 1 / 2.54 },
  ha: { label: "ac", perStored: ACRES_PER_HECTARE },
  "m/s": { label: "mph", perStored: 3.6 / 1.609344 },
  L: { label: "gal", perStored: GALLONS_PER_LITRE },
  "L/min": { label: "gal/min", perStored: GALLONS_PER_LITRE },
  "L/ha": { label: "gal/ac", perStored: GALLONS_PER_LITRE / ACRES_PER_HECTARE },
  kg: { label: "lb", perStored: POUNDS_PER_KILOGRAM },
  "kg/min": { label: "lb/min", perStored: POUNDS_PER_KILOGRAM },
  "kg/ha": { label: "lb/ac", perStored: POUNDS_PER_KILOGRAM / ACRES_PER_HECTARE },
};

export const MINUTES: Unit = { label: "min", perStored: 1 / 60 };

export function unitFor(stored: string): Unit {
  if (stored === "share") return { label: "%", perStored: 100 };
  return (system.value === "us" ? US_UNITS[stored] : undefined) ?? { label: stored, perStored: 1 };
}

export function quantity(value: number, stored: string, decimals = 0): string {
  const { label, perStored } = unitFor(stored);
  // Adding 0 turns a rounded -0 into 0.
  return `${(Number((value * perStored).toFixed(decimals)) + 0).toFixed(decimals)} ${label}`;
}

export const area = (area_m2: number): string => quantity(area_m2 / 1e4, "ha", area_m2 < 1e5 ? 2 : 1);

export const distance = (length_m: number): string => quantity(length_m / 1000, "km", 1);

/** Rounded up, so that no tank runs dry. */
export function load(amount: number, stored: string): string {
  const { label, perStored } = unitFor(stored);
  return `${(Math.ceil(amount * perStored * 10) / 10).toFixed(1)} ${label}`;
}

/** The library's messages are metric. In US units, each of their quantities is followed by its equal. */
export function withUsUnits(text: string): string {
  if (system.value !== "us") return text;
  const metric = /(?:(\d[\d.]*) to )?(\d[\d.]*) (m\/s|L\/ha|L\/min|kg\/ha|kg\/min|kg|km|ha|m|L)(?![\w/²])/g;
  return text.replace(metric, (said, from: string | undefined, to: string, stored: string) => {
    const { label, perStored } = unitFor(stored);
    const ends = [from ?? [], to].flat().map((end) => Number((Number(end) * perStored).toPrecision(3)));
    return `${said} (${ends.join(" to ")} ${label})`;
  });
}
