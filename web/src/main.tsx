import "maplibre-gl/dist/maplibre-gl.css";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/map.css";
import "./styles/screens.css";

import { render } from "preact";
import { Refusal, takeToken } from "./api/client";
import { App } from "./shell/app";
import { Unreachable } from "./shell/outage";
import { recallBasemap } from "./state/basemap";
import { flight, followFlight, refreshFlight } from "./state/flight";
import { attempt } from "./state/notices";
import { startPlanning } from "./state/plan";
import { startSaving } from "./state/saving";
import { loadSetup } from "./state/setup";
import { goTo } from "./state/view";

try {
  takeToken();
  await loadSetup();
  await Promise.all([startSaving(), refreshFlight()]);
  startPlanning();
  followFlight();
  attempt(recallBasemap());
  if (flight.value) goTo("fly");
  render(<App />, document.body);
} catch (thrown) {
  render(<Unreachable refusal={Refusal.of(thrown)} />, document.body);
}
