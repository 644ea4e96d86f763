import { useEffect, useRef } from "preact/hooks";
import type { Key } from "../../api/types";
import { setup } from "../../state/setup";
import { settingsSearch } from "../../state/view";
import { Section } from "../../ui/blocks";
import { Button } from "../../ui/buttons";
import { Setting } from "./setting";

/** By the first word of a key. A new section has its own name until it is listed. */
const TITLES: Record<string, string> = {
  overlap: "Camera",
  camera: "Camera",
  spray: "Spraying",
  prescription: "Spraying",
  spot: "Spraying",
  row: "Rows",
  rows: "Rows",
  spread: "Spreading",
  crew: "Crew",
  site: "Crew",
  record: "Paperwork",
  vehicle: "Aircraft",
  airspace: "Airspace",
  no: "Airspace",
  wind: "Wind",
  terrain: "Terrain",
  dem: "Terrain",
  mission: "In flight",
  origin: "Local frame",
};

function titleOf({ name }: Key): string {
  const [first = ""] = name.split(/[._]/);
  return TITLES[first] ?? (name.includes(".") ? first : "Pattern");
}

function Found({ search }: { search: string }) {
  const words = search.toLowerCase().split(/\s+/);
  const matches = (key: Key) => {
    const text = [key.name, key.label, key.help, titleOf(key)].join(" ").toLowerCase();
    return !key.name.startsWith("uavs.") && words.every((word) => text.includes(word));
  };
  const found = setup.keys.filter(matches);
  if (found.length === 0) return <p>No setting has those words.</p>;
  return (
    <>
      {[...new Set(found.map(titleOf))].map((title) => (
        <div key={title} class="stack">
          <h3>{title}</h3>
          {found.map((key) => titleOf(key) === title && <Setting key={key.name} name={key.name} hasHelp />)}
        </div>
      ))}
    </>
  );
}

export function AllSettings() {
  const search = settingsSearch.value;
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (document.activeElement !== input.current) input.current?.scrollIntoView({ block: "start" });
  }, [search]);
  const toggle = (
    <Button
      look="quiet"
      label={search === null ? "Show all settings" : "Hide all settings"}
      onClick={() => (settingsSearch.value = search === null ? "" : null)}
    >
      {search === null ? "Show" : "Hide"}
    </Button>
  );
  return (
    <Section title="All settings" aside={toggle}>
      {search !== null && (
        <>
          <input
            ref={input}
            class="control search"
            type="search"
            aria-label="Search the settings"
            placeholder="Search the settings"
            value={search}
            onInput={(event) => (settingsSearch.value = event.currentTarget.value)}
          />
          <Found search={search} />
        </>
      )}
    </Section>
  );
}
