//! The fleet at its site: where it may fly, the ground under it, and where each UAV starts.

use super::airspaces::Airspaces;
use super::fleet::PlacedUav;
use super::homes::homes;
use super::{Order, terrain};
use crate::Result;
use crate::geometry::{Ground, LatLon, Site};
use crate::warning::Warning;

pub struct Deployment<'a> {
    pub airspaces: Airspaces<'a>,
    /// None if it is level.
    pub ground: Option<Ground>,
    /// One for each UAV of the order.
    pub homes: Vec<LatLon>,
    /// Those that are not lost.
    pub fleet: Vec<PlacedUav<'a>>,
    pub warnings: Vec<Warning>,
}

impl<'a> Deployment<'a> {
    pub fn new(order: &'a Order, site: &'a Site) -> Result<Self> {
        let settings = &order.settings;
        let flying = order.fleet.iter().filter(|uav| !uav.lost);
        let corner_cut_m = flying
            .map(|uav| settings.model_of(&uav.id).corner_cut_m())
            .fold(0.0, f64::max);
        let airspaces = Airspaces::over(site, settings, corner_cut_m)?;
        let homes = homes(&order.fleet, &airspaces, settings)?;
        let ground = terrain::ground(order, site.frame)?;
        let mut warnings = Vec::new();
        let flying = order.fleet.iter().zip(&homes).filter(|(uav, _)| !uav.lost);
        let fleet = flying
            .map(|(uav, &home)| {
                PlacedUav::new(
                    uav,
                    home,
                    ground.as_ref(),
                    &airspaces,
                    settings,
                    &mut warnings,
                )
            })
            .collect::<Result<_>>()?;
        Ok(Self {
            airspaces,
            ground,
            homes,
            fleet,
            warnings,
        })
    }

    /// The fleet's largest value of a measure.
    pub fn most(&self, measure: impl Fn(&PlacedUav) -> f64) -> f64 {
        self.fleet.iter().map(measure).fold(0.0, f64::max)
    }
}
