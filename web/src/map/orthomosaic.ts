// A GeoTIFF as one picture. It is read in the browser, from the overview that suits a texture best.

import { fromBlob, type GeoTIFF, type GeoTIFFImage } from "geotiff";
import { send } from "../api/client";
import type { Position } from "../api/types";

const LONGEST_SIDE_PX = 4096;
/** A larger image would not fit in a tablet's memory while it is shrunk. */
const MOST_PIXELS = 120e6;
const USER_DEFINED = 32767;

type Corners = [Position, Position, Position, Position];

const longSide = (image: GeoTIFFImage) => Math.max(image.getWidth(), image.getHeight());

async function bestOverview(tiff: GeoTIFF, full: GeoTIFFImage): Promise<GeoTIFFImage> {
  let best = full;
  for (let index = 1; index < (await tiff.getImageCount()); index++) {
    const image = await tiff.getImage(index);
    const isMask = image.getSamplesPerPixel() !== full.getSamplesPerPixel();
    const isEnough = longSide(image) >= LONGEST_SIDE_PX * 0.75;
    if (!isMask && isEnough && longSide(image) < longSide(best)) best = image;
  }
  if (best.getWidth() * best.getHeight() > MOST_PIXELS) {
    throw new Error("it is large and has no overviews: add them with gdaladdo, or export a smaller one");
  }
  return best;
}

/** From the top left, clockwise. */
function locate(image: GeoTIFFImage): Promise<Corners> {
  const keys = image.getGeoKeys();
  const code = (keys?.ProjectedCSTypeGeoKey ?? keys?.GeographicTypeGeoKey) as number | undefined;
  if (code === undefined || code === USER_DEFINED) throw new Error("it names no EPSG coordinate system");
  const shear = image.fileDirectory.getValue("ModelTransformation");
  if (shear?.[1] || shear?.[4]) throw new Error("it is rotated: export it with north up");
  const [west, south, east, north] = image.getBoundingBox();
  const points = [[west, north], [east, north], [east, south], [west, south]]; // prettier-ignore
  return send<Corners>("POST", "locate", { crs: `EPSG:${code}`, points });
}

async function toPicture(image: GeoTIFFImage): Promise<Blob> {
  if (image.getBitsPerSample() !== 8) throw new Error("it is not a picture of 8 bits a colour");
  const scale = Math.min(1, LONGEST_SIDE_PX / longSide(image));
  const [width, height] = [Math.round(image.getWidth() * scale), Math.round(image.getHeight() * scale)];
  const samples = await image.readRGB({ width, height, interleave: true, enableAlpha: true });
  const bands = samples.length / (width * height);
  const picture = new ImageData(width, height);
  picture.data.fill(255);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let band = 0; band < Math.min(bands, 4); band++) {
      picture.data[pixel * 4 + band] = samples[pixel * bands + band] ?? 0;
    }
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
  return canvas.convertToBlob();
}

export async function readOrthomosaic(file: File): Promise<{ url: string; corners: Corners }> {
  const tiff = await fromBlob(file);
  const full = await tiff.getImage();
  const corners = await locate(full);
  return { url: URL.createObjectURL(await toPicture(await bestOverview(tiff, full))), corners };
}
