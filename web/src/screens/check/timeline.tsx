// A row of sorties for each UAV, and a clock that plays them on the map.

import { useSignal, useSignalEffect } from "@preact/signals";
import type { Plan } from "../../api/types";
import { uavColour } from "../../lib/palette";
import { clock } from "../../lib/words";
import { focus, playTime } from "../../state/view";
import { Badge } from "../../ui/blocks";
import { Button } from "../../ui/buttons";

const SPEEDS = [1, 10, 30, 100, 300, 1000];

/** Only this and the playhead are drawn again for each frame. */
function Scrubber({ end_s }: { end_s: number }) {
  const time_s = playTime.value ?? 0;
  return (
    <input
      type="range"
      aria-label="Time in the plan"
      aria-valuetext={clock(time_s)}
      max={Math.ceil(end_s)}
      value={time_s}
      onInput={(event) => (playTime.value = event.currentTarget.valueAsNumber)}
    />
  );
}

function Playhead({ end_s }: { end_s: number }) {
  return (
    <div class="playhead" style={{ translate: `${Math.min(1, (playTime.value ?? 0) / end_s) * 100}%` }} />
  );
}

function Clock({ end_s }: { end_s: number }) {
  return (
    <span class="clock grow">
      {clock(playTime.value ?? 0)} / {clock(end_s)}
    </span>
  );
}

function Player({ end_s }: { end_s: number }) {
  const isPlaying = useSignal(false);
  const speed = useSignal(30);
  useSignalEffect(() => {
    if (!isPlaying.value) return;
    let last = performance.now();
    const advance = () => {
      // The effect is cleaned up only after the next frame.
      if (!isPlaying.peek()) return;
      const now = performance.now();
      playTime.value = Math.min(end_s, (playTime.value ?? 0) + ((now - last) / 1000) * speed.value);
      last = now;
      if (playTime.value < end_s) frame = requestAnimationFrame(advance);
      else isPlaying.value = false;
    };
    let frame = requestAnimationFrame(advance);
    return () => cancelAnimationFrame(frame);
  });
  const toggle = () => {
    if ((playTime.value ?? 0) >= end_s) playTime.value = 0;
    isPlaying.value = !isPlaying.value;
  };
  return (
    <div class="row">
      <Button icon={isPlaying.value ? "pause" : "play"} look="primary" onClick={toggle}>
        {isPlaying.value ? "Pause" : "Play"}
      </Button>
      <Clock end_s={end_s} />
      <select
        class="control"
        aria-label="Speed of play"
        value={speed.value}
        onChange={(event) => (speed.value = Number(event.currentTarget.value))}
      >
        {SPEEDS.map((times) => (
          <option key={times} value={times}>
            {times}×
          </option>
        ))}
      </select>
    </div>
  );
}

export function Timeline({ plan }: { plan: Plan }) {
  const end_s = Math.max(plan.makespan_s, 1);
  const share = (time_s: number) => `${(time_s / end_s) * 100}%`;
  const isDim = (uav: string, sortie: number) =>
    focus.value !== null && (focus.value.uav !== uav || (focus.value.sortie ?? sortie) !== sortie);
  return (
    <section class="timeline" aria-label="Timeline">
      <Player key={plan.id} end_s={end_s} />
      <Scrubber end_s={end_s} />
      {/* The list of routes offers the same to the keyboard and to a screen reader. */}
      <div class="gantt" aria-hidden="true" tabIndex={-1}>
        <div class="rows">
          {plan.uavs.map(({ id, sorties }, index) => (
            <div key={id} class="lane" style={{ "--uav": uavColour(index) }}>
              <Badge index={index} />
              {sorties.map((sortie, at) => (
                <div
                  key={at}
                  class={isDim(id, at + 1) ? "bar dim" : "bar"}
                  title={`${id}, sortie ${at + 1}`}
                  style={{ left: share(sortie.start_s), width: share(sortie.end_s - sortie.start_s) }}
                  onClick={() => (focus.value = { uav: id, sortie: at + 1 })}
                />
              ))}
            </div>
          ))}
          <Playhead end_s={end_s} />
        </div>
      </div>
    </section>
  );
}
