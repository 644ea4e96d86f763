import { effect } from "@preact/signals";
import type { Feature, GeoJsonProperties, Geometry } from "geojson";
import type { GeoJSONSource, LayerSpecification, Map } from "maplibre-gl";

type WithoutNames<T> = T extends unknown ? Omit<T, "id" | "source"> : never;

export function feature(geometry: Geometry, properties: GeoJsonProperties = {}): Feature {
  return { type: "Feature", geometry, properties };
}

/** Adds a source that follows the signals which `features` reads, and its layers as `<source>-<name>`. */
export function addSource(
  map: Map,
  source: string,
  features: () => Feature[],
  layers: Record<string, WithoutNames<LayerSpecification>>,
): void {
  map.addSource(source, { type: "geojson", data: { type: "FeatureCollection", features: [] } });
  for (const [name, layer] of Object.entries(layers)) {
    map.addLayer({ ...layer, id: `${source}-${name}`, source } as LayerSpecification);
  }
  let wasEmpty = true;
  effect(() => {
    const data = { type: "FeatureCollection" as const, features: features() };
    if (!wasEmpty || data.features.length > 0) void map.getSource<GeoJSONSource>(source)?.setData(data);
    wasEmpty = data.features.length === 0;
  });
}
