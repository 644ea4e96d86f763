//! What a plan does to the ground: its doses, or where it has too few views.

use serde::Serialize;

use super::{Position, position};
use crate::geometry::{Frame, Point, Site};
use crate::{Plan, Result, Strip};

#[derive(Serialize)]
#[serde(tag = "kind", content = "patches", rename_all = "snake_case")]
pub enum Coverage {
    /// The ground that is in fewer than nine photos.
    ThinViews(Vec<Patch>),
    Doses(Vec<Patch>),
}

/// A rectangle of ground.
#[derive(Serialize)]
pub struct Patch {
    corners: [Position; 4],
    #[serde(skip_serializing_if = "Option::is_none")]
    rate_l_ha: Option<f64>,
    /// Whether it may not have been sprayed after all.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unsure: bool,
}

impl Coverage {
    pub fn of(plan: &Plan) -> Result<Self> {
        if plan.is_spraying() || plan.settings.is_on_ground() {
            let mut strips = plan.planned_strips();
            // The legs of hovers have no ground to speak of.
            strips.retain(|_| plan.settings.hover_l().is_none());
            return Ok(Self::Doses(strips.iter().map(Patch::of_strip).collect()));
        }
        let site = Site::new(&plan.field, Frame::new(plan.origin))?;
        let sorties = Vec::from_iter(plan.sorties());
        let imaging = plan.settings.imaging();
        let views = imaging.views(&sorties, &plan.explored, &site.ground, site.frame);
        let corners = (views.thin.iter()).map(|row| row.to_lines().map(|side| side.start));
        let patches = corners.map(|corners| Patch::new(corners, site.frame));
        Ok(Self::ThinViews(patches.collect()))
    }
}

impl Patch {
    fn new(corners: [Point; 4], frame: Frame) -> Self {
        Self {
            corners: corners.map(|corner| position(frame.to_wgs84(corner))),
            rate_l_ha: None,
            unsure: false,
        }
    }

    pub fn of_strip(strip: &Strip) -> Self {
        let frame = Frame::new(strip.from);
        let leg = frame.leg(strip.from, strip.to);
        let corners = leg.corners(strip.width_m / 2.0, strip.photo_spacing_m / 2.0);
        Self {
            rate_l_ha: Some(strip.rate_l_ha).filter(|&rate_l_ha| rate_l_ha > 0.0),
            unsure: strip.unsure,
            ..Self::new(corners, frame)
        }
    }
}
