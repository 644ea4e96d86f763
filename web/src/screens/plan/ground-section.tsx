// The job's shapes and files: the tools that add them, and their list.

import { useSignal } from "@preact/signals";
import type { Geometry, Role, Shape } from "../../api/types";
import { partsOf, ROLE_NAMES, roleOf, type Part } from "../../lib/parts";
import { area, quantity } from "../../lib/units";
import { count } from "../../lib/words";
import { selected } from "../../state/editing";
import { openFiles } from "../../state/importing";
import { job, shapes } from "../../state/job";
import { attempt } from "../../state/notices";
import { plan, planRefusal } from "../../state/plan";
import { inWords, setup } from "../../state/setup";
import { resetView, selection, tool } from "../../state/view";
import { Callout, Section } from "../../ui/blocks";
import { Button, pickFiles } from "../../ui/buttons";
import { Icon } from "../../ui/icon";
import { Setting } from "./setting";
import { ShapeEditor } from "./shape-editor";

const FEW_PARTS = 5;
const FIRST_TYPES: Partial<Record<Role, Geometry["type"]>> = { obstacle: "Point", site: "LineString" };

function Tools() {
  const choose = (role: Role) => {
    const wasChosen = tool.value?.role === role;
    resetView();
    if (!wasChosen) tool.value = { role, type: FIRST_TYPES[role] ?? "Polygon" };
  };
  return (
    <div class="tools" role="group" aria-label="Draw">
      {(Object.keys(ROLE_NAMES) as Role[]).map((role) => (
        <Button
          key={role}
          icon={role}
          pressed={tool.value?.role === role}
          label={`Draw: ${ROLE_NAMES[role]}`}
          onClick={() => choose(role)}
        >
          {ROLE_NAMES[role].replace(/ (zone|ground)/, "").replace("Launch s", "S")}
        </Button>
      ))}
    </div>
  );
}

function detail(shape: Shape, role: Role): string {
  if (role !== "obstacle") return shape.name && role === shape.role ? ROLE_NAMES[role] : "";
  return shape.height_m === undefined ? "never overflown" : `${quantity(shape.height_m, "m")} high`;
}

function PartRow({ part }: { part: Part }) {
  const shape = shapes.value[part.shape];
  if (!shape) return null;
  const role = roleOf(shape, part);
  const isSelected = selected.value?.part.shape === part.shape && selected.value.part.ring === part.ring;
  const toggle = () => {
    resetView();
    if (!isSelected) selection.value = part;
  };
  return (
    <li>
      <button class={`entry role-${role}`} aria-expanded={isSelected} onClick={toggle}>
        <Icon name={role} />
        <span class="grow clipped">{(part.ring === 0 && shape.name) || ROLE_NAMES[role]}</span>
        <span class="hint">{detail(shape, role)}</span>
      </button>
      {isSelected && <ShapeEditor />}
    </li>
  );
}

function Parts() {
  const showsAll = useSignal(false);
  const all = partsOf(shapes.value);
  const isListed = (part: Part, index: number) =>
    showsAll.value || index < FEW_PARTS || part.shape === selection.value?.shape;
  const listed = all.filter(isListed);
  return (
    <>
      <ul class="list" aria-label="Shapes">
        {listed.map((part) => (
          <PartRow key={`${part.shape}-${part.ring}`} part={part} />
        ))}
      </ul>
      {listed.length < all.length && (
        <Button look="quiet" onClick={() => (showsAll.value = true)}>
          Show all {count(all.length, "shape")}
        </Button>
      )}
    </>
  );
}

export function GroundSection() {
  const refusal = planRefusal.value;
  const files = setup.keys.filter((key) => key.rule.kind === "file" && key.name in job.value.settings);
  const addFile = (
    <Button icon="folder" look="quiet" onClick={() => pickFiles((picked) => attempt(openFiles(picked)))}>
      Add a file
    </Button>
  );
  return (
    <Section title={plan.value ? `Ground, ${area(plan.value.field_area_m2)}` : "Ground"} aside={addFile}>
      <p class="hint">Choose what to draw, or pick a shape to change it.</p>
      <Tools />
      <Parts />
      {files.map((key) => (
        <Setting key={key.name} name={key.name} />
      ))}
      {refusal?.keys.length === 0 && refusal.kind !== "fleet" && (
        <Callout severity="error">{inWords(refusal.message)}</Callout>
      )}
    </Section>
  );
}
