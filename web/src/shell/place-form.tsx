import { useSignal } from "@preact/signals";
import type { Position } from "../api/types";
import { parsePosition } from "../lib/geo";
import { frame } from "../state/view";
import { Button } from "../ui/buttons";
import { Labelled, type Ties } from "../ui/inputs";

/** Moves the map to coordinates that are typed, or to where this device is. */
export function PlaceForm({ onGone }: { onGone?: () => void }) {
  const text = useSignal("");
  const error = useSignal<string | undefined>(undefined);
  const go = (place: Position | undefined) => {
    error.value = place ? undefined : "Give latitude and longitude in degrees, such as 52.523, 5.625.";
    if (!place) return;
    frame([place]);
    onGone?.();
  };
  const locate = () =>
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => go([coords.longitude, coords.latitude]),
      () => (error.value = "The browser does not know where it is, or may not say."),
      { timeout: 15_000 },
    );
  const control = (ties: Ties) => (
    <div class="row">
      <span class="control grow">
        <input
          {...ties}
          value={text}
          placeholder="52.523, 5.625"
          onInput={(it) => (text.value = it.currentTarget.value)}
        />
      </span>
      <Button submits>Go</Button>
      {isSecureContext && <Button icon="place" label="Go to where I am" onClick={locate} />}
    </div>
  );
  const submit = (event: Event) => {
    event.preventDefault();
    go(parsePosition(text.value));
  };
  return (
    <form class="stacked-labels" onSubmit={submit}>
      <Labelled label="Latitude, longitude" error={error.value} control={control} />
    </form>
  );
}
