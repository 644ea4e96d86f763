import { shapes } from "../../state/job";
import { tool } from "../../state/view";
import { AllSettings } from "./all-settings";
import { FleetSection } from "./fleet-section";
import { GroundSection } from "./ground-section";
import { JobSection } from "./job-section";
import { Welcome } from "./welcome";

export function PlanPanel() {
  if (shapes.value.length === 0 && tool.value === null) return <Welcome />;
  return (
    <>
      <GroundSection />
      <JobSection />
      <FleetSection />
      <AllSettings />
    </>
  );
}
