//! A GeoTIFF's tags: how its cells are stored, where they lie and what their numbers mean.

use tiff::TiffError;
use tiff::decoder::{ChunkType, Decoder};
use tiff::tags::{ByteOrder, Tag};

use super::chunks::{Chunks, Sample};
use super::codecs::Codec;
use super::geokeys::GeoKeys;
use super::mask::Mask;
use super::{Cells, Content, Grid, Raster, Source, Values, sidecars};
use crate::error::refuse;
use crate::formats::files::Input;
use crate::formats::import::hints::Limits;
use crate::formats::import::xml::{self, attribute, children, content};
use crate::formats::text::one_line;
use crate::geometry::Point;
use crate::{Error, ErrorKind, Result};

const GDAL_METADATA: u16 = 42112;
/// A mask follows its image, or that image's overviews.
const MOST_IMAGES: usize = 32;

type Tiff = Decoder<Box<dyn Input>>;

pub fn is_one(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

pub fn open(source: Source, band: usize) -> Result<Raster> {
    let tiff = &mut Decoder::new(source.seekable()?).map_err(damaged)?;
    let (columns, rows) = tiff.dimensions().map_err(damaged)?;
    let keys = GeoKeys {
        directory: (tiff
            .find_tag_unsigned_vec(Tag::GeoKeyDirectoryTag)
            .map_err(damaged)?)
        .unwrap_or_default(),
        numbers: numbers(tiff, Tag::GeoDoubleParamsTag)?,
        // Only a name is lost if this is in a code page.
        text: text(tiff, Tag::GeoAsciiParamsTag).unwrap_or_default(),
    };
    let chunks = chunks(tiff, band)?;
    let all_bands = usize::from(first(tiff, Tag::SamplesPerPixel)?.unwrap_or(1));
    let extras: Vec<u16> = (tiff
        .find_tag_unsigned_vec(Tag::ExtraSamples)
        .map_err(damaged)?)
    .unwrap_or_default();
    let has_alpha = all_bands > 1 && matches!(extras.last(), Some(1 | 2));
    let mut band_names = vec![String::new(); all_bands - usize::from(has_alpha)];
    let values = values(tiff, &keys, band, &mut band_names)?;
    let colours = first(tiff, Tag::PhotometricInterpretation)?;
    let content = match (band_names.len(), chunks.sample.bits) {
        (3.., 8) | (_, 1) => Content::Picture,
        _ if !matches!(colours, Some(0 | 1 | 3)) => Content::Picture,
        (2.., _) => Content::SeveralBands,
        _ if colours == Some(3) => Content::Classes,
        (_, 8) if values.scale == 1.0 && values.offset == 0.0 => Content::Shades,
        _ => Content::Numbers,
    };
    let alpha = has_alpha.then(|| Mask {
        source: source.clone(),
        chunks: Chunks {
            band: all_bands - 1,
            ..chunks.clone()
        },
    });
    let grid = match own_grid(tiff, &keys)? {
        None => sidecars::world_grid(&source)?,
        own => own,
    };
    let mut raster = Raster {
        source,
        size: [columns.into(), rows.into()],
        grid: grid.unwrap_or_default(),
        system: keys.system(),
        values,
        content,
        band_names,
        mask: None,
        cells: Cells::Tiff(chunks),
    };
    sidecars::apply_to_band(&mut raster, band)?;
    if content == Content::Picture {
        return Ok(raster);
    }
    if grid.is_none() && !raster.grid.is_sound() {
        refuse!(
            File,
            "it does not say where it lies: it has no GeoTIFF grid, and no .tfw beside it"
        );
    }
    raster.mask = mask(tiff, &raster.source, (columns, rows))?.or(alpha);
    Ok(raster)
}

fn damaged(error: TiffError) -> Error {
    let cause = one_line(&error.to_string(), 120);
    ErrorKind::File.because(format!("the TIFF is damaged or cut short: {cause}"))
}

/// Of a tag with a value for each band.
fn first(tiff: &mut Tiff, tag: Tag) -> Result<Option<u16>> {
    let values = tiff.find_tag_unsigned_vec(tag).map_err(damaged)?;
    Ok(values.and_then(|values| values.first().copied()))
}

fn numbers(tiff: &mut Tiff, tag: Tag) -> Result<Vec<f64>> {
    let value = tiff.find_tag(tag).map_err(damaged)?;
    value.map_or(Ok(Vec::new()), |own| own.into_f64_vec().map_err(damaged))
}

fn text(tiff: &mut Tiff, tag: Tag) -> Result<String> {
    let value = tiff.find_tag(tag).map_err(damaged)?;
    value.map_or(Ok(String::new()), |own| own.into_string().map_err(damaged))
}

fn chunks(tiff: &mut Tiff, band: usize) -> Result<Chunks> {
    let (width, height) = tiff.chunk_dimensions();
    let [offsets, lengths] = match tiff.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let is_planar = first(tiff, Tag::PlanarConfiguration)? == Some(2);
    let bands = first(tiff, Tag::SamplesPerPixel)?.filter(|_| !is_planar);
    Ok(Chunks {
        size: [width.into(), height.into()],
        offsets: tiff.get_tag_u64_vec(offsets).map_err(damaged)?,
        lengths: tiff.get_tag_u64_vec(lengths).map_err(damaged)?,
        codec: Codec(first(tiff, Tag::Compression)?.unwrap_or(1)),
        predictor: first(tiff, Tag::Predictor)?.unwrap_or(1),
        bands: bands.unwrap_or(1).into(),
        band,
        sample: Sample {
            bits: first(tiff, Tag::BitsPerSample)?.unwrap_or(1),
            format: first(tiff, Tag::SampleFormat)?.unwrap_or(1),
            is_big_endian: tiff.byte_order() == ByteOrder::BigEndian,
        },
    })
}

fn own_grid(tiff: &mut Tiff, keys: &GeoKeys) -> Result<Option<Grid>> {
    let scale = numbers(tiff, Tag::ModelPixelScaleTag)?;
    let ties = numbers(tiff, Tag::ModelTiepointTag)?;
    let matrix = numbers(tiff, Tag::ModelTransformationTag)?;
    let grid = match (&scale[..], &ties[..], &matrix[..]) {
        (&[width, height, ..], &[column, row, _, x, y, ..], _) if width != 0.0 => {
            // GDAL takes a negative height for a writer's slip.
            let tied = Grid::north_up((x, y).into(), width, height.abs());
            Grid {
                first_node: tied.coordinates(-Point::from((column, row))),
                ..tied
            }
        }
        (_, _, &[a, b, _, x, d, e, _, y, ..]) => Grid {
            first_node: (x, y).into(),
            column_step: (a, d).into(),
            row_step: (b, e).into(),
        },
        _ => return Ok(None),
    };
    Ok(Some(match keys.is_of_points() {
        true => grid,
        false => grid.moved_to_centres(),
    }))
}

fn values(
    tiff: &mut Tiff,
    keys: &GeoKeys,
    band: usize,
    band_names: &mut [String],
) -> Result<Values> {
    let mut values = Values::default();
    let no_data = text(tiff, Tag::GdalNodata)?;
    // Windows prints NaN and infinity with a #. Neither needs a mark.
    if !no_data.trim().is_empty() && !no_data.contains(['#', '(']) {
        sidecars::describe(&mut values, "NoDataValue", &no_data)?;
    }
    // Beside a vertical system, the scale and the offset are the grid's third axis.
    let scale = numbers(tiff, Tag::ModelPixelScaleTag)?;
    let ties = numbers(tiff, Tag::ModelTiepointTag)?;
    if let (&[_, _, scale], &[_, _, number, _, _, height, ..]) = (&scale[..], &ties[..])
        && scale != 0.0
        && keys.has_vertical_system()
    {
        (values.scale, values.offset) = (scale, height - number * scale);
    }
    let metadata = text(tiff, Tag::from_u16_exhaustive(GDAL_METADATA))?;
    if metadata.contains("role=") || metadata.to_lowercase().contains("unit") {
        let outcome = xml::with_root(&metadata, Limits::OfFields, |root| {
            for item in children(root, "Item") {
                let sample = attribute(item, "sample").and_then(|own| own.parse::<usize>().ok());
                let key = attribute(item, "role")
                    .or(attribute(item, "name"))
                    .unwrap_or_default();
                if key.eq_ignore_ascii_case("description") {
                    if let Some(name) = sample.and_then(|own| band_names.get_mut(own)) {
                        *name = content(item).trim().into();
                    }
                } else if sample.is_none_or(|own| own == band) {
                    match attribute(item, "role") {
                        Some(role) => sidecars::describe(&mut values, role, &content(item))?,
                        None => sidecars::note_unit(&mut values, key, &content(item)),
                    }
                }
            }
            Ok(())
        });
        outcome.map_err(|error| error.at("its GDAL metadata"))?;
    }
    Ok(values)
}

/// The internal mask of the first image, or else the `.msk` beside the file.
fn mask(tiff: &mut Tiff, source: &Source, size: (u32, u32)) -> Result<Option<Mask>> {
    const MASK: u16 = 4;
    let of_image = |tiff: &mut Tiff, source: Source| {
        if tiff.dimensions().map_err(damaged)? != size {
            refuse!(
                File,
                "its mask has another size than its cells: export it with a no-data value"
            );
        }
        Ok(Some(Mask {
            source,
            chunks: chunks(tiff, 0)?,
        }))
    };
    for _ in 0..MOST_IMAGES {
        if !tiff.more_images() || tiff.next_image().is_err() {
            break;
        }
        if first(tiff, Tag::PhotometricInterpretation) == Ok(Some(MASK)) {
            return of_image(tiff, source.clone());
        }
    }
    match source.with_ending(".msk") {
        Some(beside) => of_image(
            &mut Decoder::new(beside.seekable()?).map_err(damaged)?,
            beside,
        ),
        None => Ok(None),
    }
}
