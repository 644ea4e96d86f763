// The map's patterns and numbers are drawn here when they are first needed, so it fetches no sprites or fonts.

import { AMBER, BROWN, INK, RED, uavColour, VIOLET, WATER } from "../lib/palette";

const TILE = 24;

/** Each kind of ground has its own pattern, so that the map reads without colour. */
const PATTERNS: Record<string, [colour: string, path: string, width: number]> = {
  no_fly: [RED, "M-6 6L6-6M0 24L24 0M18 30L30 18", 2.5],
  hole: [WATER, "M6 6h.1M18 18h.1", 4.5],
  obstacle: [INK, "M12 0V24M0 12H24", 1.5],
  sensitive: [VIOLET, "M3 8l5 7l5-7", 2],
  site: [BROWN, "M0 12H24", 1.5],
  unreachable: [AMBER, "M0 0L24 24M24 0L0 24", 3],
};

function canvas(width: number, height: number): CanvasRenderingContext2D {
  const context = Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
  if (!context) throw new Error("the browser cannot draw");
  return context;
}

/** A UAV's number. */
function badge(index: number): ImageData {
  const context = canvas(40, 40);
  context.arc(20, 20, 17, 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: "#fff", strokeStyle: uavColour(index), lineWidth: 3 });
  context.fill();
  context.stroke();
  Object.assign(context, { fillStyle: uavColour(index), font: "bold 22px sans-serif", textAlign: "center" });
  context.fillText(String(index + 1), 20, 28);
  return context.getImageData(0, 0, 40, 40);
}

function stroked(colour: string, path: string, lineWidth: number): ImageData {
  const context = canvas(TILE, TILE);
  Object.assign(context, { strokeStyle: colour, lineWidth, lineCap: "round", lineJoin: "round" });
  context.stroke(new Path2D(path));
  return context.getImageData(0, 0, TILE, TILE);
}

/** The name is that of a pattern, or `badge:N` or `arrow:N` for the UAV with that index. */
export function makeImage(name: string): ImageData {
  const [kind = "", index] = name.split(":");
  if (kind === "badge") return badge(Number(index));
  if (kind === "arrow") return stroked(uavColour(Number(index)), "M7 4L17 12L7 20", 4);
  return stroked(...(PATTERNS[kind] ?? [INK, "", 1]));
}
