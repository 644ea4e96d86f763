import { PlaceForm } from "../../shell/place-form";
import { openFiles } from "../../state/importing";
import { attempt } from "../../state/notices";
import { tool } from "../../state/view";
import { Section } from "../../ui/blocks";
import { Button, pickFiles } from "../../ui/buttons";

export function Welcome() {
  return (
    <>
      <Section title="Start with a field">
        <p>Drop its file anywhere on this page, or draw it on the map. The plan follows at once.</p>
        <div class="pair">
          <Button
            icon="folder"
            look="primary"
            onClick={() => pickFiles((files) => attempt(openFiles(files)))}
          >
            Open a file
          </Button>
          <Button icon="plot" look="primary" onClick={() => (tool.value = { role: "plot", type: "Polygon" })}>
            Draw a field
          </Button>
        </div>
        <p class="hint">
          GeoJSON, KML, KMZ, Shapefile, GeoPackage, GML, GPX, ISOXML, WKT, CSV, Excel, a ground station's
          polygon, or a zip of these.
        </p>
      </Section>
      <Section title="Before you draw">
        <p>Move the map to your farm. To trace the field's edge, choose a basemap at the map's top right.</p>
        <PlaceForm />
      </Section>
    </>
  );
}
