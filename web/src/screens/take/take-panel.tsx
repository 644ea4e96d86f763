import { download } from "../../api/client";
import type { Plan } from "../../api/types";
import { count } from "../../lib/words";
import { job } from "../../state/job";
import { attempt } from "../../state/notices";
import { currentPlan } from "../../state/plan";
import { saved } from "../../state/saving";
import { inWords, setup } from "../../state/setup";
import { Badge, Callout, Section } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { Warnings } from "../../ui/warnings";
import { describeSortie } from "../check/route-list";
import { NoPlan } from "../no-plan";

const APPS: Record<string, string> = {
  plan: "QGroundControl opens a .plan",
  waypoints: "Mission Planner opens a .waypoints",
  kmz: "DJI's apps open a .kmz",
  csv: "Litchi's Mission Hub opens a .csv",
};
const OTHER_FILES = ["map.svg", "plan.kml", "plan.geojson", "plan.json"];
const PAPERWORK = {
  "sheet.html": "Crew sheet",
  "report.html": "Client's report",
  "record.csv": "Record, CSV",
  "record.geojson": "Record, GeoJSON",
};
/** With more, each UAV's list starts folded. */
const FEW_SORTIES = 12;

export function downloadAll(plan: Plan, name: string): void {
  attempt(download(`plans/${plan.id}/missions.zip`, `${name}.zip`));
}

function FileButton({ plan, name, text }: { plan: Plan; name: string; text: string }) {
  return (
    <Button
      label={`Download ${name}`}
      onClick={() => attempt(download(`plans/${plan.id}/files/${name}`, name))}
    >
      {text}
    </Button>
  );
}

function Singly({ plan }: { plan: Plan }) {
  const isFew = plan.uavs.flatMap((uav) => uav.sorties).length <= FEW_SORTIES;
  const apps = [...new Set(plan.uavs.flatMap((uav) => uav.formats))].flatMap((format) => APPS[format] ?? []);
  return (
    <Section title="One by one">
      <p class="hint">{apps.join(". ")}.</p>
      {plan.uavs.map(
        ({ id, sorties, formats }, index) =>
          sorties.length > 0 && (
            <details key={id} open={isFew}>
              <summary>
                <Badge index={index} /> {id}
              </summary>
              <ul class="list">
                {sorties.map((sortie, at) => (
                  <li key={at} class="row tight sortie">
                    <div class="grow">
                      Sortie {at + 1}
                      <p class="hint">{describeSortie(sortie, plan.unit)}</p>
                    </div>
                    {formats.map((format) => (
                      <FileButton
                        key={format}
                        plan={plan}
                        name={`${id}-${at + 1}.${format}`}
                        text={`.${format}`}
                      />
                    ))}
                  </li>
                ))}
              </ul>
            </details>
          ),
      )}
    </Section>
  );
}

export function TakePanel() {
  const plan = currentPlan.value;
  if (!plan) return <NoPlan />;
  const missions = plan.uavs.flatMap((uav) => uav.sorties).length;
  return (
    <>
      <Section title="Missions">
        <Button icon="download" look="primary" onClick={() => downloadAll(plan, job.value.name)}>
          Download {count(missions, "mission")} as a zip
        </Button>
        <Warnings warnings={plan.warnings} plan={plan} />
        {plan.file_notes.length > 0 && (
          <Callout severity="info">
            {plan.file_notes.map((note) => (
              <p key={note}>{inWords(note)}</p>
            ))}
          </Callout>
        )}
      </Section>
      <Singly plan={plan} />
      <Section title="Paperwork">
        <div class="row wrap">
          {Object.entries(PAPERWORK).map(([name, text]) => (
            <FileButton key={name} plan={plan} name={name} text={text} />
          ))}
        </div>
      </Section>
      {plan.dosing && (
        <Section title="DJI Agras">
          <p class="hint">
            It plans its own route from the boundary and the rates. No controller has opened these files yet.
          </p>
          <FileButton plan={plan} name="agras.zip" text="Files for its card" />
        </Section>
      )}
      <Section title="The whole plan">
        <div class="row wrap">
          {OTHER_FILES.map((name) => (
            <FileButton key={name} plan={plan} name={name} text={name} />
          ))}
        </div>
      </Section>
      <Section title="From the command line">
        <p>The job is saved on disk. This makes the same plan from it:</p>
        <pre>{`cd "${setup.jobs_folder}/${saved.value.place?.id ?? ""}"\nfield-coverage plan field.geojson --config settings.yaml`}</pre>
      </Section>
    </>
  );
}
