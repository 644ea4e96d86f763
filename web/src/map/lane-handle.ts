// A knob on a spoke from the field's centre. Turning it sets the lanes' bearing.

import { computed, effect } from "@preact/signals";
import type { Map } from "maplibre-gl";
import { job, set } from "../state/job";
import { plan } from "../state/plan";
import { step, tool } from "../state/view";
import { newMarker } from "./markers";

const KEY = "sweep_angle_deg";
const KEY_STEP_DEG = 5;
const TURNS: Record<string, number> = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

const bearing = computed(() => {
  const fixed = job.value.settings[KEY];
  return typeof fixed === "number" ? fixed : (plan.value?.lane_bearing_deg ?? 0);
});

const withinTurn = (angle_deg: number) => ((Math.round(angle_deg) % 360) + 360) % 360;

export function addLaneHandle(map: Map): void {
  const marker = newMarker("div", "lane-hub");
  const hub = marker.getElement();
  const knob = Object.assign(document.createElement("div"), {
    className: "lane-knob",
    role: "slider",
    tabIndex: 0,
    title: "Drag to turn the lanes",
    ariaLabel: "Lane bearing handle",
    ariaValueMin: "0",
    ariaValueMax: "359",
  });
  hub.role = "group";
  hub.append(knob);

  const show = (angle_deg: number) => {
    hub.style.setProperty("--bearing", `${angle_deg}deg`);
    knob.textContent = `${angle_deg}°`;
    knob.ariaValueNow = String(angle_deg);
  };
  const angleTo = ({ clientX, clientY }: PointerEvent) => {
    const { x, y } = hub.getBoundingClientRect();
    return withinTurn((Math.atan2(clientX - x, y - clientY) * 180) / Math.PI);
  };

  // These would pan the map.
  for (const name of ["mousedown", "touchstart"])
    knob.addEventListener(name, (event) => event.stopPropagation());
  knob.onpointerdown = (event) => knob.setPointerCapture(event.pointerId);
  knob.onpointermove = (event) => {
    if (knob.hasPointerCapture(event.pointerId)) show(angleTo(event));
  };
  knob.onpointerup = () => {
    if (Number(knob.ariaValueNow) !== withinTurn(bearing.value)) set({ [KEY]: Number(knob.ariaValueNow) });
  };
  knob.onkeydown = (event) => {
    const turn = TURNS[event.key];
    if (turn === undefined) return;
    event.stopPropagation();
    set({ [KEY]: withinTurn(bearing.value + turn * KEY_STEP_DEG) });
  };

  effect(() => show(withinTurn(bearing.value)));
  effect(() => {
    const centre = step.value === "plan" && tool.value === null ? plan.value?.centre : undefined;
    if (!centre) marker.remove();
    else if (hub.isConnected) marker.setLngLat(centre);
    else marker.setLngLat(centre).addTo(map);
  });
}
