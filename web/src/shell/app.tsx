import { MapView } from "../map/map-view";
import { CheckPanel } from "../screens/check/check-panel";
import { Dock } from "../screens/check/dock";
import { FlyPanel } from "../screens/fly/fly-panel";
import { DrawingBar } from "../screens/plan/drawing-bar";
import { ImportDialog } from "../screens/plan/import-dialog";
import { PlanPanel } from "../screens/plan/plan-panel";
import { TakePanel } from "../screens/take/take-panel";
import { step } from "../state/view";
import { Confirmation } from "../ui/dialog";
import { DropTarget } from "./drop-target";
import { MapTools } from "./map-tools";
import { Notices } from "./notices";
import { OutageBanner } from "./outage";
import { useShortcuts } from "./shortcuts";
import { Summary } from "./summary";
import { TopBar } from "./top-bar";

const PANELS = { plan: PlanPanel, check: CheckPanel, take: TakePanel, fly: FlyPanel };

export function App() {
  useShortcuts();
  const Panel = PANELS[step.value];
  return (
    <div class="app">
      <TopBar />
      <OutageBanner />
      <main>
        <div class="side">
          <div class="panel" key={step.value}>
            <Panel />
          </div>
          <Summary />
        </div>
        <div class="stage">
          <div class="map-frame">
            <MapView />
            <MapTools />
            <DrawingBar />
            <Notices />
          </div>
          {step.value === "check" && <Dock />}
        </div>
      </main>
      <DropTarget />
      <ImportDialog />
      <Confirmation />
    </div>
  );
}
