//! The rate that each point of the local frame is to get.

use std::sync::Arc;

use super::{Field, Frame, Placement, Point, Prescription};

/// Any size does for fitting one plane to another.
const FITTED_M: f64 = 10_000.0;

pub enum Rates {
    Even(f64),
    Prescribed(Arc<Prescription>, Box<Placement>),
}

impl Rates {
    /// The field's prescription, or else this rate everywhere.
    pub fn of(field: &Field, rate_l_ha: f64, frame: Frame) -> Self {
        let Some(prescription) = &field.prescription else {
            return Self::Even(rate_l_ha);
        };
        let own = Frame::new(prescription.origin);
        let place = |at: Point| own.to_local(frame.to_wgs84(at));
        let placement = Placement::fit(Point::zero(), (FITTED_M, FITTED_M).into(), place);
        Self::Prescribed(Arc::clone(prescription), Box::new(placement))
    }

    pub fn rate_l_ha(&self, at: Point) -> f64 {
        match self {
            Self::Even(rate_l_ha) => *rate_l_ha,
            Self::Prescribed(prescription, placement) => {
                prescription.rate_l_ha(placement.place(at))
            }
        }
    }
}
