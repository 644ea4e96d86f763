// Line icons on a grid of 24. Each stands beside a word, or in a button that has a label.

const PATHS = {
  plot: "M4 8l8-4l8 5l-2 11H6z",
  hole: "M3 3h18v18H3zM12 8a4 4 0 1 0 0 8a4 4 0 0 0 0-8",
  no_fly: "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18M6 6l12 12",
  geofence: "M4 8V4h4M16 4h4v4M20 16v4h-4M8 20H4v-4M11 4h2M20 11v2M11 20h2M4 11v2",
  obstacle: "M8 21l4-18l4 18M5 8h14M7 13h10",
  sensitive: "M5 19C4 9 10 4 20 4c0 10-5 16-15 15M5 19l8-8",
  site: "M2 16V7h12v9M14 10h4l3 3v3M2 16h19M6 16a2 2 0 1 0 .1 0M17 16a2 2 0 1 0 .1 0",
  undo: "M8 5L3 10l5 5M3 10h11a5 5 0 0 1 0 10h-3",
  redo: "M16 5l5 5l-5 5M21 10H10a5 5 0 0 0 0 10h3",
  folder: "M3 6h6l2 2h10v11H3z",
  download: "M12 4v11M7 11l5 5l5-5M4 20h16",
  upload: "M12 16V5M7 9l5-5l5 5M4 20h16",
  close: "M6 6l12 12M18 6L6 18",
  check: "M4 13l5 5L20 7",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  bin: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  play: "M7 4l13 8l-13 8z",
  pause: "M8 5v14M16 5v14",
  layers: "M12 4l9 5l-9 5l-9-5zM3 14l9 5l9-5",
  frame: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  place: "M12 21c-4-5-7-8-7-11a7 7 0 0 1 14 0c0 3-3 6-7 11M12 10h.01",
  info: "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18M12 11v5M12 8h.01",
  warning: "M12 3L2 20h20zM12 10v4M12 17h.01",
  error: "M8 3h8l5 5v8l-5 5H8l-5-5V8zM9 9l6 6M15 9l-6 6",
  busy: "M12 3a9 9 0 1 0 9 9",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
