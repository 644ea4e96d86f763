//! A crew's day as a plan holds it: the stops, each sortie's pad, and the shared batteries.

use serde::{Deserialize, Serialize};

use super::{Plan, Sortie, UavPlan};
use crate::geometry::LatLon;
use crate::vehicle::{Battery, BatteryPool};

/// The stored times, and so the charges that follow from them, are rounded by up to this much.
const ROUNDING_S: f64 = 1.0;

/// A launch site of a day with several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stop {
    /// The middle of its pads.
    pub place: LatLon,
    /// The pad of each UAV, in the order of the plan's.
    pub pads: Vec<LatLon>,
    /// From the stop before, or from where the crew arrives.
    pub drive_m: f64,
    /// Whether that drive is along tracks. If not, it is a straight line.
    #[serde(default)]
    pub follows_tracks: bool,
    /// When the crew has set up, on the mission clock.
    pub ready_s: f64,
    /// When its last UAV lands.
    pub leave_s: f64,
}

/// A sortie from the ground, and the shared battery that it gets.
pub(crate) struct Takeoff<'a> {
    pub sortie: &'a Sortie,
    pub charge: f64,
    /// Its index in the pool.
    pub battery: Option<usize>,
    /// False if the battery is not charged by then.
    pub is_on_time: bool,
}

impl UavPlan {
    /// Where this sortie lands: the UAV's pad at the sortie's stop, or else its home.
    pub fn pad_of(&self, sortie: &Sortie) -> LatLon {
        let pad = sortie.site.and(sortie.waypoints.last());
        pad.map_or(self.home, |at| at.position())
    }

    /// The height of [`Self::pad_of`] in the elevation model, which the sortie's heights are above.
    pub fn pad_elevation_m(&self, sortie: &Sortie) -> Option<f64> {
        sortie.pad_elevation_m.or(self.home_elevation_m)
    }

    /// Every place at which it lands, or its home if it does not fly.
    pub(crate) fn pads(&self) -> Vec<LatLon> {
        let mut pads: Vec<_> = self.sorties.iter().map(|it| self.pad_of(it)).collect();
        pads.dedup();
        if pads.is_empty() {
            vec![self.home]
        } else {
            pads
        }
    }
}

impl Plan {
    /// The shared batteries at this time, if the sorties are flown as planned.
    pub(crate) fn batteries_at(&self, time_s: f64) -> Vec<Battery> {
        let Some(mut pool) = self.settings.battery_pool(&self.batteries, self.start_s) else {
            return Vec::new();
        };
        self.draw_batteries(&mut pool, time_s);
        pool.charge_until(time_s);
        pool.batteries
    }

    /// The battery of each take-off. Empty if the batteries are not counted.
    pub(crate) fn takeoffs(&self) -> Vec<Takeoff<'_>> {
        let pool = self.settings.battery_pool(&self.batteries, self.start_s);
        pool.map_or(Vec::new(), |mut pool| {
            self.draw_batteries(&mut pool, f64::INFINITY)
        })
    }

    /// How much sooner the job would end with one more battery, and with one more charger. None if they are not counted.
    pub(crate) fn savings_s(&self) -> Option<[f64; 2]> {
        let end_s = |batteries: u32, chargers: u32| {
            let mut settings = self.settings.clone();
            settings.crew.batteries = settings.crew.batteries.map(|it| it + batteries);
            settings.crew.chargers += chargers;
            Some(self.earliest_end_s(settings.battery_pool(&self.batteries, self.start_s)?))
        };
        let as_planned_s = end_s(0, 0)?;
        Some([end_s(1, 0)?, end_s(0, 1)?].map(|it| (as_planned_s - it).max(0.0)))
    }

    /// When the same sorties would end in the same order, if they waited only for swaps, drives and these batteries.
    fn earliest_end_s(&self, mut pool: BatteryPool) -> f64 {
        let numbered = self.uavs.iter().enumerate();
        let mut sorties: Vec<_> = numbered
            .flat_map(|(index, uav)| uav.sorties.iter().map(move |it| (index, it)))
            .collect();
        sorties.sort_by(|a, b| a.1.start_s().total_cmp(&b.1.start_s()));
        let models: Vec<_> = self.uavs.iter().map(|uav| self.model_of(&uav.id)).collect();
        let mut free_s = vec![self.start_s; self.uavs.len()];
        let (mut site, mut start_s, mut end_s) = (0, self.start_s, self.start_s);
        for (uav, sortie) in sorties {
            if let Some(next) = sortie.site.filter(|&it| it > site) {
                start_s = end_s + self.stops[next].ready_s - self.stops[site].leave_s;
                site = next;
            }
            let (model, flight_s) = (&models[uav], sortie.end_s() - sortie.start_s());
            if !sortie.starts_airborne() {
                let drain_s = sortie.whole_drain_s(model);
                start_s = pool.wait_for(model.charge_for(drain_s), start_s.max(free_s[uav]));
                pool.fly(
                    &self.uavs[uav].id,
                    1.0 - model.charge_after(1.0, drain_s),
                    start_s + flight_s,
                );
            }
            end_s = end_s.max(start_s + flight_s);
            free_s[uav] = start_s + flight_s + model.vehicle.swap_s;
        }
        end_s
    }

    /// The charge with which a sortie takes off, if the batteries are counted.
    pub(crate) fn takeoff_charge(&self, sortie: &Sortie) -> Option<f64> {
        let mut takeoffs = self.takeoffs().into_iter();
        Some(takeoffs.find(|it| std::ptr::eq(it.sortie, sortie))?.charge)
    }

    /// Takes a battery for each take-off before `until_s`.
    pub(crate) fn draw_batteries(&self, pool: &mut BatteryPool, until_s: f64) -> Vec<Takeoff<'_>> {
        let models: Vec<_> = self.uavs.iter().map(|uav| self.model_of(&uav.id)).collect();
        let sorties = (self.uavs.iter().zip(&models))
            .flat_map(|(uav, model)| uav.sorties.iter().map(move |sortie| (sortie, uav, model)));
        let mut sorties: Vec<_> = sorties
            .filter(|it| it.0.starts_airborne() || it.0.start_s() < until_s)
            .collect();
        sorties.sort_by(|a, b| a.0.start_s().total_cmp(&b.0.start_s()));
        let mut takeoffs = Vec::new();
        for (sortie, uav, model) in sorties {
            let drain_s = sortie.whole_drain_s(model);
            if sortie.starts_airborne() {
                pool.fly_on(
                    &uav.id,
                    model.charge_after(uav.battery, drain_s),
                    sortie.end_s(),
                );
                continue;
            }
            let ready_s = pool.wait_for(model.charge_for(drain_s), sortie.start_s());
            takeoffs.push(Takeoff {
                sortie,
                charge: pool.fullest_charge(),
                is_on_time: ready_s <= sortie.start_s() + ROUNDING_S,
                battery: pool.fly(
                    &uav.id,
                    1.0 - model.charge_after(1.0, drain_s),
                    sortie.end_s(),
                ),
            });
        }
        takeoffs
    }
}
