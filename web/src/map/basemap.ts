// Shows the chosen basemap between the grid and the job.

import { effect } from "@preact/signals";
import { addProtocol, type LayerSpecification, type Map, type SourceSpecification } from "maplibre-gl";
import { FileSource, PMTiles, Protocol, TileType } from "pmtiles";
import type { Position } from "../api/types";
import { Refusal } from "../api/client";
import { basemap, setBasemap, type Basemap } from "../state/basemap";
import { hasField } from "../state/job";
import { tell } from "../state/notices";
import { frame } from "../state/view";

const SOURCE = "basemap";
const STREETS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const STREETS_CREDIT =
  '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">OpenStreetMap</a> contributors';
const RASTER: LayerSpecification[] = [{ id: SOURCE, source: SOURCE, type: "raster" }];

interface Loaded {
  source: SourceSpecification;
  layers: LayerSpecification[];
  extent?: Position[];
}

const protocol = new Protocol();

/** A file's layers can be any, so each is drawn plainly, with no labels. */
function vectorLayers(names: string[]): LayerSpecification[] {
  return names.flatMap((name): LayerSpecification[] => {
    const own = { source: SOURCE, "source-layer": name };
    const colour = /water/.test(name)
      ? "#7fb2d6"
      : /road|transport|building/.test(name)
        ? "#77736b"
        : "#b9c2a8";
    return [
      {
        ...own,
        id: `${SOURCE}-fill-${name}`,
        type: "fill",
        filter: ["==", ["geometry-type"], "Polygon"],
        paint: { "fill-color": colour, "fill-opacity": 0.3 },
      },
      { ...own, id: `${SOURCE}-line-${name}`, type: "line", paint: { "line-color": colour } },
    ];
  });
}

/** A credit is HTML to MapLibre, and one from a file must stay text. */
function asText(credit: string): string {
  const text = new DOMParser().parseFromString(credit, "text/html").body.textContent;
  return text.replace(/[<>&]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

async function loadArchive(archive: PMTiles): Promise<Loaded> {
  protocol.add(archive);
  const { tileType, minZoom, maxZoom, minLon, minLat, maxLon, maxLat } = await archive.getHeader();
  const about = (await archive.getMetadata()) as { attribution?: string; vector_layers?: { id: string }[] };
  const tiles = [`pmtiles://${archive.source.getKey()}/{z}/{x}/{y}`];
  const common = { tiles, minzoom: minZoom, maxzoom: maxZoom, attribution: asText(about.attribution ?? "") };
  const extent: Position[] = [
    [minLon, minLat],
    [maxLon, maxLat],
  ];
  if (tileType !== TileType.Mvt)
    return { source: { type: "raster", tileSize: 256, ...common }, layers: RASTER, extent };
  const names = (about.vector_layers ?? []).map((layer) => layer.id);
  return { source: { type: "vector", ...common }, layers: vectorLayers(names), extent };
}

function rasterTiles(address: string, attribution: string): Loaded {
  return {
    source: { type: "raster", tiles: [address], tileSize: 256, maxzoom: 19, attribution },
    layers: RASTER,
  };
}

async function load(chosen: Basemap): Promise<Loaded | null> {
  switch (chosen.kind) {
    case "none":
      return null;
    case "streets":
      return rasterTiles(STREETS, STREETS_CREDIT);
    case "address":
      return chosen.address.endsWith(".pmtiles")
        ? loadArchive(new PMTiles(chosen.address))
        : rasterTiles(chosen.address, "");
    case "pmtiles":
      return loadArchive(new PMTiles(new FileSource(chosen.file)));
    case "orthomosaic": {
      const { url, corners } = await (await import("./orthomosaic")).readOrthomosaic(chosen.file);
      return { source: { type: "image", url, coordinates: corners }, layers: RASTER, extent: corners };
    }
  }
}

export function addBasemap(map: Map): void {
  addProtocol("pmtiles", protocol.tile);
  let hasComplained = false;
  map.on("error", (event) => {
    if (!("sourceId" in event && event.sourceId === SOURCE)) {
      console.error(event.error);
    } else if (!hasComplained) {
      hasComplained = true;
      tell("warning", "Some of the basemap cannot be loaded. All else works without it.");
    }
  });

  async function show(chosen: Basemap): Promise<void> {
    const loaded = await load(chosen);
    if (basemap.value !== chosen) return;
    for (const id of map.getLayersOrder().filter((it) => it.startsWith(SOURCE))) map.removeLayer(id);
    if (map.getSource(SOURCE)) map.removeSource(SOURCE);
    if (!loaded) return;
    hasComplained = false;
    map.addSource(SOURCE, loaded.source);
    for (const layer of loaded.layers) map.addLayer(layer, "fields-fill");
    if (loaded.extent && !hasField.value) frame(loaded.extent);
  }

  effect(() => {
    show(basemap.value).catch((thrown: unknown) => {
      tell("error", `The basemap cannot be read: ${Refusal.of(thrown).message}`);
      return setBasemap({ kind: "none" });
    });
  });
}
