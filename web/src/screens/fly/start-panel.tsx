// Before a flight: rehearse it, or connect to the vehicles.

import { useSignal } from "@preact/signals";
import { Refusal } from "../../api/client";
import type { Fleet, Plan } from "../../api/types";
import { remembered } from "../../lib/remembered";
import { startFlight } from "../../state/orders";
import { inWords, setup } from "../../state/setup";
import { Badge, Callout, Section } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { Checkbox, TextInput } from "../../ui/inputs";

const sharedLink = remembered("link", "udpin:127.0.0.1:14551");
/** What was typed for each UAV, where it differs from the usual. */
const endpoints = remembered<Record<string, { system?: string; link?: string }>>("endpoints", {});

function Endpoint({ id, index }: { id: string; index: number }) {
  const own = endpoints.value[id] ?? {};
  const input = (name: "system" | "link", label: string, placeholder: string) => (
    <input
      class={`control ${name}`}
      aria-label={`${label} of ${id}`}
      placeholder={placeholder}
      value={own[name] ?? ""}
      onInput={(event) =>
        (endpoints.value = { ...endpoints.value, [id]: { ...own, [name]: event.currentTarget.value } })
      }
    />
  );
  return (
    <tr>
      <th scope="row">
        <Badge index={index} /> {id}
      </th>
      <td>{input("system", "System id", String(index + 1))}</td>
      <td>{input("link", "Link", "as above")}</td>
    </tr>
  );
}

function connection(plan: Plan, keeps_homes: boolean): Fleet {
  const uavs = plan.uavs.map(({ id }, index) => {
    const { system = "", link = "" } = endpoints.value[id] ?? {};
    return [
      id,
      { link: link.trim() || sharedLink.value, system_id: Number(system.trim() || index + 1) },
    ] as const;
  });
  return { kind: "vehicles", uavs: Object.fromEntries(uavs), keeps_homes };
}

export function StartPanel({ plan }: { plan: Plan }) {
  const takesOffInPlace = useSignal(true);
  const failure = useSignal<{ kind: Fleet["kind"]; message: string } | null>(null);
  const start = (fleet: Fleet) =>
    void startFlight(fleet).catch(
      (thrown: unknown) => (failure.value = { kind: fleet.kind, message: Refusal.of(thrown).message }),
    );
  const failureOf = (kind: Fleet["kind"]) =>
    failure.value?.kind === kind && <Callout severity="error">{inWords(failure.value.message)}</Callout>;
  return (
    <>
      <Section title="Rehearse">
        <p>Simulated UAVs fly the plan. Make one fail, and practise the replan. Nothing real moves.</p>
        <Button icon="play" look="primary" onClick={() => start({ kind: "rehearsal" })}>
          Start a rehearsal
        </Button>
        {failureOf("rehearsal")}
      </Section>
      <Section title="Fly PX4 or ArduPilot">
        {!setup.allows_commands && (
          <Callout severity="info">
            Commands are off, so the console can only watch. To upload and replan, start it with{" "}
            <code>--allow-commands</code>.
          </Callout>
        )}
        <div class="stacked-labels">
          <TextInput
            label="MAVLink link"
            help="Such as udpin:0.0.0.0:14551, tcpout:10.0.0.2:5760 or serial:/dev/ttyUSB0:57600."
            value={sharedLink.value}
            onCommit={(text) => (sharedLink.value = text.trim())}
          />
        </div>
        <table class="endpoints">
          <thead>
            <tr>
              <th scope="col">UAV</th>
              <th scope="col">System id</th>
              <th scope="col">Its own link</th>
            </tr>
          </thead>
          <tbody>
            {plan.uavs.map(({ id }, index) => (
              <Endpoint key={id} id={id} index={index} />
            ))}
          </tbody>
        </table>
        <Checkbox checked={takesOffInPlace.value} onChange={(checked) => (takesOffInPlace.value = checked)}>
          Plan again from where each vehicle stands
        </Checkbox>
        <Button onClick={() => start(connection(plan, !takesOffInPlace.value))}>Connect</Button>
        {failureOf("vehicles")}
      </Section>
    </>
  );
}
