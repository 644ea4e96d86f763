// What the page says when it cannot reach its server, or cannot save.

import type { Refusal } from "../api/client";
import { duration } from "../lib/words";
import { flight, outage } from "../state/flight";
import { saveFailure } from "../state/saving";
import { Icon } from "../ui/icon";

const NEW_TOKEN = "Open the address that field-coverage serve printed when it last started.";

export function OutageBanner() {
  if (!outage.value && saveFailure.value === null) return null;
  return (
    <div class="outage" role="alert">
      <Icon name="error" />
      {outage.value ? (
        <p>
          <strong>Connection lost.</strong>{" "}
          {flight.value
            ? `What you see is ${duration(outage.value.age_s)} old. Aircraft fly on with the missions that they hold.`
            : "Your edits are kept in this browser, and are saved when the console is back."}{" "}
          {outage.value.isTokenRefused ? NEW_TOKEN : "Trying again…"}
        </p>
      ) : (
        <p>
          <strong>Not saved:</strong> {saveFailure.value}. Trying again…
        </p>
      )}
    </div>
  );
}

export function Unreachable({ refusal }: { refusal: Refusal }) {
  return (
    <main class="unreachable">
      <h1>{refusal.status === 401 ? "This page needs its token" : "The console cannot start"}</h1>
      <p>{refusal.status === 401 ? NEW_TOKEN : refusal.message}</p>
    </main>
  );
}
