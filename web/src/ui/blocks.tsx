// Small pieces that the screens share.

import type { ComponentChildren } from "preact";
import type { Message } from "../api/types";
import { uavColour } from "../lib/palette";
import { Icon } from "./icon";

export function Section(props: { title: string; aside?: ComponentChildren; children: ComponentChildren }) {
  return (
    <section class="section" aria-label={props.title}>
      <div class="row">
        <h2 class="grow">{props.title}</h2>
        {props.aside}
      </div>
      {props.children}
    </section>
  );
}

export function Callout({
  severity,
  children,
}: {
  severity: Message["severity"];
  children: ComponentChildren;
}) {
  return (
    <div class={`callout ${severity}`} role={severity === "error" ? "alert" : undefined}>
      <Icon name={severity} />
      <div class="grow">{children}</div>
    </div>
  );
}

/** A UAV's number in its colour, as on the map. */
export function Badge({ index }: { index: number }) {
  return (
    <span class="badge" style={{ "--uav": uavColour(index) }} aria-hidden="true">
      {index + 1}
    </span>
  );
}

/** Labels and their values. Those with no value are left out. */
export function Figures({ figures }: { figures: Record<string, string | null | false> }) {
  return (
    <dl class="figures">
      {Object.entries(figures).map(
        ([label, value]) =>
          value && (
            <div key={label}>
              <dt>{label}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
