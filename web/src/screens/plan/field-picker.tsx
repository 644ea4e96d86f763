// A file's fields as a sketch and as a list. Either picks them.

import { useSignal } from "@preact/signals";
import { useMemo } from "preact/hooks";
import type { Choice, Position } from "../../api/types";
import { extentOf } from "../../lib/geo";
import { area } from "../../lib/units";
import { Button } from "../../ui/buttons";
import { Checkbox } from "../../ui/inputs";

const SKETCH_SIZE = 1000;
/** A register of parcels has thousands. The search finds the others. */
const MOST_LISTED = 200;

interface Props {
  choices: Choice[];
  chosen: number[];
  onChange: (chosen: number[]) => void;
}

function sketch(choices: Choice[]): { viewBox: string; paths: string[] } {
  const corners = extentOf(choices.flatMap((choice) => choice.shapes));
  const end = (axis: 0 | 1, pick: (a: number, b: number) => number) =>
    corners.map((at) => at[axis]).reduce((a, b) => pick(a, b));
  const [west, east, south, north] = [end(0, Math.min), end(0, Math.max), end(1, Math.min), end(1, Math.max)];
  const squeeze = Math.cos((north * Math.PI) / 180);
  const scale = SKETCH_SIZE / Math.max((east - west) * squeeze, north - south);
  const place = ([lon, lat]: Position) =>
    `${((lon - west) * squeeze * scale).toFixed(1)} ${((north - lat) * scale).toFixed(1)}`;
  const rings = ({ shapes }: Choice) =>
    shapes.flatMap(({ geometry }) => (geometry.type === "Polygon" ? geometry.coordinates : []));
  return {
    viewBox: `0 0 ${place([east, south])}`,
    paths: choices.map((choice) =>
      rings(choice)
        .map((ring) => `M${ring.map(place).join(" ")}z`)
        .join(""),
    ),
  };
}

export function FieldPicker({ choices, chosen, onChange }: Props) {
  const search = useSignal("");
  const { viewBox, paths } = useMemo(() => sketch(choices), [choices]);
  const picked = new Set(chosen);
  const toggle = (index: number) =>
    onChange(picked.has(index) ? chosen.filter((it) => it !== index) : [...chosen, index]);
  const found = choices
    .map((choice, index) => ({ index, name: choice.name || `Field ${index}`, area_m2: choice.area_m2 }))
    .filter(({ name }) => name.toLowerCase().includes(search.value.toLowerCase()));
  return (
    <>
      <svg class="sketch" viewBox={viewBox} aria-hidden="true">
        {paths.map((path, index) => (
          <path
            key={index}
            d={path}
            class={picked.has(index) ? "picked" : ""}
            onClick={() => toggle(index)}
          />
        ))}
      </svg>
      <div class="row">
        <input
          class="control search grow"
          type="search"
          aria-label="Search the fields"
          placeholder={`Search ${choices.length} fields`}
          value={search}
          onInput={(event) => (search.value = event.currentTarget.value)}
        />
        <Button onClick={() => onChange(found.map((it) => it.index))}>All</Button>
        <Button onClick={() => onChange([])}>None</Button>
      </div>
      <div class="choices">
        {found.slice(0, MOST_LISTED).map(({ index, name, area_m2 }) => (
          <Checkbox key={index} checked={picked.has(index)} onChange={() => toggle(index)}>
            <span class="grow clipped">{name}</span>
            <span class="hint">{area(area_m2)}</span>
          </Checkbox>
        ))}
        {found.length > MOST_LISTED && (
          <p class="hint">Search to find the other {found.length - MOST_LISTED}.</p>
        )}
      </div>
    </>
  );
}
