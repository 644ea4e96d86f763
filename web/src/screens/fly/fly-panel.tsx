import { useComputed } from "@preact/signals";
import { flight } from "../../state/flight";
import { currentPlan } from "../../state/plan";
import { NoPlan } from "../no-plan";
import { LivePanel } from "./live-panel";
import { StartPanel } from "./start-panel";

export function FlyPanel() {
  const id = useComputed(() => flight.value?.id);
  if (id.value !== undefined) return <LivePanel key={id.value} />;
  return currentPlan.value ? <StartPanel plan={currentPlan.value} /> : <NoPlan />;
}
