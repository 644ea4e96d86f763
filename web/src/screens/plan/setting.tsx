// The input for any key, made from the library's table of keys.

import type { Key, Value } from "../../api/types";
import { MINUTES, unitFor, type Unit } from "../../lib/units";
import { job, set } from "../../state/job";
import { plan, planRefusal } from "../../state/plan";
import { inWords, keyNamed, setup } from "../../state/setup";
import { Button } from "../../ui/buttons";
import { Labelled, NumberInput, Select, TextInput, type Ties } from "../../ui/inputs";

const unitOf = (key: Key): Unit => (key.name.endsWith("endurance_s") ? MINUTES : unitFor(key.unit));

/** What holds while a key is unset, if that is known. A UAV's own key falls back on the common one. */
function unsetValue(name: string, key: Key): Value | undefined {
  if (name === "altitude_m") return plan.value?.altitude_m;
  const common = name === key.name ? undefined : job.value.settings[key.name];
  const defaults = setup.defaults_by_kind[String(job.value.settings["vehicle.kind"])] ?? setup.defaults;
  return common ?? defaults[key.name] ?? undefined;
}

/** The library's refusal. Its range is in the stored unit, so that is said again in the one that was typed. */
function errorFor(name: string, key: Key): string | undefined {
  const refusal = planRefusal.value;
  if (!refusal?.keys.includes(name)) return undefined;
  if (
    key.rule.kind !== "number" ||
    !refusal.message.includes(`${name} is `) ||
    !refusal.message.includes("a number from")
  ) {
    return inWords(refusal.message);
  }
  const { label, perStored } = unitOf(key);
  const [low, high] = key.rule.of.map((end) => Number((end * perStored).toPrecision(3)));
  return `Give a number from ${low} to ${high} ${label}`.trim() + ".";
}

export function Setting({ name, hasHelp }: { name: string; hasHelp?: boolean }) {
  const key = keyNamed(name);
  if (!key) return null;
  const { rule } = key;
  const [value, unset] = [job.value.settings[name], unsetValue(name, key)];
  const labelling = { label: key.label, help: hasHelp ? key.help : undefined, error: errorFor(name, key) };
  const commit = (given: Value | null) => set({ [name]: given === "" ? null : given });
  const inChoice = (it: Value) => (typeof it === "boolean" ? (it ? "yes" : "no") : String(it));

  switch (rule.kind) {
    case "choice":
    case "flag": {
      const choices: Value[] = rule.kind === "choice" ? rule.of : [true, false];
      const options = choices.map((it): [string, string] => [String(it), inChoice(it)]);
      options.unshift(["", unset === undefined ? "unset" : `${inChoice(unset)} (default)`]);
      const choose = (text: string) => commit(choices.find((it) => String(it) === text) ?? null);
      return <Select {...labelling} options={options} value={String(value ?? "")} onChange={choose} />;
    }
    case "text":
      return <TextInput {...labelling} value={String(value ?? "")} onCommit={commit} />;
    case "file": {
      const control = (ties: Ties) => (
        <span class="row tight file">
          <output {...ties} class="grow clipped">
            {String(value ?? "none: use Add a file").replaceAll("inputs/", "")}
          </output>
          {value !== undefined && (
            <Button icon="close" look="quiet" label={`Remove: ${key.label}`} onClick={() => commit(null)} />
          )}
        </span>
      );
      return <Labelled {...labelling} control={control} />;
    }
    default: {
      const numeric = (it: Value | undefined) => (typeof it === "boolean" ? String(it) : it);
      const isSigned = rule.kind === "number" && rule.of[0] < 0;
      return (
        <NumberInput
          {...labelling}
          value={numeric(value)}
          unset={numeric(unset) ?? "auto"}
          unit={unitOf(key)}
          isSigned={isSigned}
          onCommit={commit}
        />
      );
    }
  }
}
