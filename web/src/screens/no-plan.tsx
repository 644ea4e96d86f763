import { hasField } from "../state/job";
import { isPlanning } from "../state/plan";
import { goTo } from "../state/view";
import { Section } from "../ui/blocks";
import { Button } from "../ui/buttons";

/** What a later step shows while there is no plan. */
export function NoPlan() {
  if (isPlanning.value) return <Section title="Planning…">The plan appears here when it is made.</Section>;
  return (
    <Section title="No plan yet">
      <p>
        {hasField.value
          ? "The job cannot be planned as it stands. The reason is below."
          : "Open or draw a field first."}
      </p>
      <Button look="primary" onClick={() => goTo("plan")}>
        Go to Plan
      </Button>
    </Section>
  );
}
