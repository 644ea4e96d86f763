//! How large a job may be. Past one of these it is refused before the work starts.

/// Vertices of all plots, holes and zones together.
pub const MAX_VERTICES: usize = 200_000;
/// Crossings between the edges of two groups of overlapping plots, holes or zones that are joined.
pub const MAX_CROSSINGS: usize = 20_000;
/// Pairs of a hole and a smaller plot near it, which may be an island in it.
pub const MAX_ISLANDS: usize = 20_000;
/// Distance from the frame's origin to any vertex, home or UAV.
pub const MAX_RADIUS_M: f64 = 50_000.0;
/// Lanes, summed over the plots.
pub const MAX_LANES: usize = 50_000;
/// The lanes' length together.
pub const MAX_LANE_KM: f64 = 50_000.0;
/// Corners of holes, zones and the geofence that a way may have to bend round.
pub const MAX_CORNERS: usize = 20_000;
/// Sampling cells in the grid of the `wavefront` planner.
pub const MAX_GRID_CELLS: usize = 4_000_000;
/// UAVs in one fleet.
pub const MAX_UAVS: usize = 64;
/// Sorties in one plan.
pub const MAX_SORTIES: usize = 10_000;
/// A field file, and each file unpacked from it.
pub const MAX_FILE_BYTES: u64 = 32_000_000;
/// All that is read from one archive, or from the parts of one shapefile or task set.
pub const MAX_UNZIPPED_BYTES: u64 = 64_000_000;
/// Files in one archive.
pub const MAX_ZIP_MEMBERS: usize = 5_000;
/// Archives within one another.
pub const MAX_ZIP_DEPTH: usize = 4;
/// How many times a field file's bytes, vertices and elements a file of zones may have.
pub const ZONE_FILE_FACTOR: usize = 4;
/// Vertices in a file, of which a job may be a part.
pub const MAX_FILE_VERTICES: usize = 1_000_000;
/// Rings of one shape in a shapefile or task set.
pub const MAX_SHAPE_RINGS: usize = 2_000;
/// Elements in one XML file.
pub const MAX_XML_ELEMENTS: usize = 400_000;
/// Levels of elements, collections or brackets in a file.
pub const MAX_NESTING: usize = 64;
/// A YAML file of settings.
pub const MAX_SETTINGS_BYTES: u64 = 200_000;
/// A `plan.json`.
pub const MAX_PLAN_BYTES: u64 = 128_000_000;
/// Nodes of the elevation grid that a plan holds. A finer model is pooled.
pub const MAX_TERRAIN_NODES: usize = 360_000;
/// Cells that are read from a raster for one job.
pub const MAX_RASTER_CELLS: usize = 800_000_000;
/// Columns or rows of a raster.
pub const MAX_RASTER_SIDE: i64 = 10_000_000;
/// What is read or unpacked from one raster.
pub const MAX_RASTER_BYTES: u64 = 8_000_000_000;
/// A GeoTIFF in an archive, which is unpacked into memory.
pub const MAX_ZIPPED_TIFF_BYTES: u64 = 128_000_000;
/// Tiles in one folder or archive.
pub const MAX_RASTER_FILES: usize = 50_000;
/// Values in the table of a rate map's shapefile.
pub const MAX_ATTRIBUTES: usize = 4_000_000;
/// Places on the field where a prescription's rate changes, summed over its rows.
pub const MAX_RATE_CHANGES: usize = 3_000_000;
/// More than any sprayer applies.
pub const MAX_RATE_L_HA: f64 = 5_000.0;
/// A flight log.
pub const MAX_LOG_BYTES: u64 = 2_000_000_000;
/// Photos in one folder, with those within it.
pub const MAX_PHOTOS: usize = 200_000;
/// Targets of spot treatment in one job.
pub const MAX_SPOTS: usize = 100_000;
/// Their vertices together.
pub const MAX_SPOT_VERTICES: usize = 1_000_000;
