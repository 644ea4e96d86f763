import type { Page } from "@playwright/test";
import { writeArrayBuffer } from "geotiff";
import { writeFileSync } from "node:fs";
import type { Position } from "../src/api/types";
import { expect, test } from "./support/fixtures";
import { at, survey } from "./support/jobs";
import type { Pilot } from "./support/pilot";

const MAGENTA = [255, 0, 255];
const OFF_FIELD = at(-60, 200);

async function magentaTile(page: Page): Promise<Buffer> {
  await page.setContent('<body style="background: #f0f">');
  return page.screenshot({ clip: { x: 0, y: 0, width: 8, height: 8 } });
}

/** A PMTiles archive of version 3 with one PNG, for the whole Earth. */
function archiveOf(tile: Buffer): Buffer {
  // The directory's numbers are varints: the count, the id, the run, the length in two bytes, and the offset plus 1.
  const directory = Buffer.from([1, 0, 1, 0x80 | (tile.length & 0x7f), tile.length >> 7, 1]);
  const metadata = Buffer.from(JSON.stringify({ attribution: "<img src=x>Our <b>own</b> map" }));
  const header = Buffer.alloc(127);
  header.write("PMTiles\x03");
  let offset = header.length;
  [directory.length, metadata.length, 0, tile.length].forEach((length, index) => {
    header.writeUInt32LE(offset, 8 + 16 * index);
    header.writeUInt32LE(length, 16 + 16 * index);
    offset += length;
  });
  // Clustered, no compression of either kind, and PNG.
  header.set([1, 1, 1, 2], 96);
  [-180, -85, 180, 85].forEach((degrees, index) => header.writeInt32LE(degrees * 1e7, 102 + 4 * index));
  return Buffer.concat([header, directory, metadata, tile]);
}

async function colourAt(pilot: Pilot, place: Position): Promise<number[]> {
  const [pixel] = await pilot.pixels(place);
  const picture = await pilot.page.screenshot({ clip: { ...pixel, width: 1, height: 1 } });
  return pilot.page.evaluate(
    async (bytes) => {
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context?.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
      return [...(context?.getImageData(0, 0, 1, 1).data.slice(0, 3) ?? [])];
    },
    [...picture],
  );
}

test("the map has a grid and a scale, and goes online only when it is asked to", async ({
  pilot,
  page,
  strays,
}) => {
  await pilot.open(survey());
  await expect(page.getByText(/grid \d+ m$/)).toBeVisible();
  await expect(page.locator(".maplibregl-ctrl-scale")).toHaveText(/\d+\sm/);
  await pilot.press("Basemap");
  await pilot.review("basemaps");
  expect(strays).toEqual([]);

  // The fixture stops each of these requests, as having no internet would.
  await pilot.press(/^Online street map/);
  await expect(page.getByRole("link", { name: "OpenStreetMap" })).toBeVisible();
  await expect(page.getByRole("log")).toContainText("Some of the basemap cannot be loaded");
  await pilot.review("basemap-offline");
  await pilot.press("Basemap", /^None/);
  await expect(page.getByRole("link", { name: "OpenStreetMap" })).toHaveCount(0);
  // Requests that the map had already queued may still arrive.
  await page.close();
  expect(new Set(strays.splice(0).map((url) => new URL(url).host))).toEqual(
    new Set(["tile.openstreetmap.org"]),
  );
});

test("it takes a tile address and a PMTiles file, and remembers the choice @once", async ({
  pilot,
  page,
  server,
}, info) => {
  const tile = await magentaTile(page);
  await page.route("**/tiles/**", (route) => route.fulfill({ body: tile, contentType: "image/png" }));
  await pilot.open(survey());
  await pilot.press("Basemap");
  await pilot.enter("Your own tile address", `${server.url.origin}/tiles/{z}/{x}/{y}.png`);
  await expect.poll(() => colourAt(pilot, OFF_FIELD)).toEqual(MAGENTA);

  writeFileSync(info.outputPath("farm.pmtiles"), archiveOf(tile));
  await pilot.press("Basemap");
  await pilot.choose(/^Your PMTiles file/, info.outputPath("farm.pmtiles"));
  await expect(page.getByText("Our own map")).toBeVisible();
  await page.reload();
  await expect.poll(() => colourAt(pilot, OFF_FIELD)).toEqual(MAGENTA);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
});

test("an orthomosaic lies where its coordinates say @once", async ({ pilot, page }, info) => {
  // In UTM zone 31N the field's south-west corner is at 637 294 E, 5 762 927 N. This reaches 100 m round it.
  const tiff = writeArrayBuffer(new Uint8Array(Array<number[]>(400).fill(MAGENTA).flat()), {
    width: 20,
    height: 20,
    PhotometricInterpretation: 2,
    GTModelTypeGeoKey: 1,
    ProjectedCSTypeGeoKey: 32631,
    ModelPixelScale: [10, 10, 0],
    ModelTiepoint: [0, 0, 0, 637_194, 5_763_027, 0],
  });
  writeFileSync(info.outputPath("mosaic.tif"), Buffer.from(tiff));
  writeFileSync(info.outputPath("text.tif"), "not a picture");
  await pilot.open(survey());
  await pilot.press("Basemap");
  await pilot.choose(/^Your orthomosaic/, info.outputPath("text.tif"));
  await expect(page.getByRole("alert")).toContainText("The basemap cannot be read");
  await pilot.press("Dismiss", "Basemap");
  await pilot.choose(/^Your orthomosaic/, info.outputPath("mosaic.tif"));
  await expect.poll(() => colourAt(pilot, at(-60, 85))).toEqual(MAGENTA);
  expect(await colourAt(pilot, at(-60, 115))).not.toEqual(MAGENTA);
  await pilot.review("orthomosaic");
});
