//! Which of a job's named fields a place belongs to.

use geo::{BoundingRect, Distance, Euclidean, Intersects, Polygon, Rect};

use crate::geometry::{Frame, Point};
use crate::{LatLon, Plan};

pub struct Fields {
    pub frame: Frame,
    plots: Vec<(String, Rect, Polygon)>,
}

impl Fields {
    pub fn of(plan: &Plan) -> Self {
        let (frame, field) = (Frame::new(plan.origin), &plan.field);
        let plots = field.plots.iter().zip(1..).filter_map(|(plot, number)| {
            let name = match (plot.name.as_str(), field.name.as_str(), field.plots.len()) {
                ("", "", _) => format!("plot {number}"),
                ("", job, 1) => job.to_owned(),
                ("", job, _) => format!("{job} {number}"),
                (own, ..) => own.to_owned(),
            };
            let area = plot.to_local(frame);
            Some((name, area.bounding_rect()?, area))
        });
        Self {
            frame,
            plots: plots.collect(),
        }
    }

    /// That of the nearest plot.
    pub fn name_at(&self, at: Point) -> &str {
        let holding = self
            .plots
            .iter()
            .find(|(_, bounds, area)| bounds.intersects(&at) && area.intersects(&at));
        let nearest = || {
            (self.plots.iter()).min_by_key(|it| Euclidean.distance(&geo::Point(at), &it.2) as u64)
        };
        holding.or_else(nearest).map_or("", |it| &it.0)
    }

    /// That of the field in which a leg's middle is.
    pub fn name_along(&self, from: LatLon, to: LatLon) -> &str {
        let leg = self.frame.leg(from, to);
        self.name_at((leg.from + leg.to) / 2.0)
    }
}
