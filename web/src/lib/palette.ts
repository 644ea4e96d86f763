// Colours that are dark enough for sunlight. Each is backed by a number or a pattern.

const UAV_COLOURS = ["#0b5cad", "#b8430a", "#7a2e9e", "#00705f", "#b0175f", "#665a00", "#29343f", "#86481d"];

export const uavColour = (index: number): string => UAV_COLOURS[index % UAV_COLOURS.length] ?? INK;

export const INK = "#16211b";
export const GREEN = "#17532f";
export const RED = "#b3151b";
export const AMBER = "#9a5200";
export const WATER = "#35607f";
export const BROWN = "#7a4a12";
export const VIOLET = "#7b2d8b";
export const DOSES = ["#deebf7", "#4f9bd0"] as const;
