//! The plots whose lanes have a direction of their own: by their bearing, or by the rows on them.

use geo::{Intersects, Line, Polygon};

use super::{Axes, Field, Frame, Leg, Point};

pub struct Block {
    pub area: Polygon,
    pub sweep: Axes,
    /// The straight stretches of the rows that lie on it, the longest first.
    pub rows: Vec<Leg>,
}

impl Block {
    pub fn all_of(field: &Field, frame: Frame) -> Vec<Self> {
        let stretches = field.rows.iter().flat_map(|row| row.array_windows());
        let mut rows: Vec<Leg> = stretches
            .map(|&[from, to]| frame.leg(from, to))
            .filter(|it| it.length_m() > 0.0)
            .collect();
        rows.sort_by(|a, b| b.length_m().total_cmp(&a.length_m()));
        let plots = field
            .plots
            .iter()
            .filter(|it| !rows.is_empty() || it.lane_bearing_deg.is_some());
        let blocks = plots.filter_map(|plot| {
            let area = plot.to_local(frame);
            // A row of the next block may end on this one's edge.
            let middle =
                |row: &Leg| Line::new(row.at(0.3 * row.length_m()), row.at(0.7 * row.length_m()));
            let own: Vec<Leg> = rows
                .iter()
                .copied()
                .filter(|it| area.intersects(&middle(it)))
                .collect();
            let given = plot.lane_bearing_deg.map(Axes::of_bearing);
            Some(Self {
                sweep: own.first().map(Leg::axes).or(given)?,
                rows: own,
                area,
            })
        });
        blocks.collect()
    }

    pub fn holding(blocks: &[Self], at: Point) -> Option<&Self> {
        blocks.iter().find(|it| it.area.intersects(&at))
    }
}
