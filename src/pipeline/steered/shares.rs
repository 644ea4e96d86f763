//! Shares runs among a fleet in blocks, and limits what one sortie takes on.

use std::ops::Range;

use crate::pipeline::UavStart;
use crate::vehicle::Vehicle;

/// For each vehicle a range of the runs, in their order, with work in proportion to its speed.
pub fn blocks(lengths_m: &[f64], speeds_mps: &[f64]) -> Vec<Range<usize>> {
    let mut left_m: f64 = lengths_m.iter().sum();
    let mut next = 0;
    let block = |(index, speed_mps): (usize, &f64)| {
        let mut share_m = left_m * speed_mps / speeds_mps[index..].iter().sum::<f64>();
        let is_last = index + 1 == speeds_mps.len();
        let first = next;
        while let Some(length_m) = lengths_m
            .get(next)
            .filter(|&it| is_last || it / 2.0 < share_m)
        {
            share_m -= length_m;
            left_m -= length_m;
            next += 1;
        }
        first..next
    };
    speeds_mps.iter().enumerate().map(block).collect()
}

/// What a stretch of a sortie uses up, or what a sortie may.
#[derive(Clone, Copy, Debug, Default)]
pub struct Demand {
    pub time_s: f64,
    pub items: f64,
    /// The work that a tank or a bin must last for.
    pub work_m: f64,
}

impl Demand {
    /// What a vehicle has for a sortie on this charge, with a full tank or an empty bin.
    pub fn allowed(vehicle: &Vehicle, charge: f64, capacity_m: f64) -> Self {
        let usable_s = |full_s: f64| full_s * (charge - vehicle.reserve);
        Self {
            time_s: vehicle.battery_s().map_or(f64::INFINITY, usable_s),
            items: vehicle.item_limit().map_or(f64::INFINITY, |it| it as f64),
            work_m: capacity_m,
        }
    }

    pub fn fits(self, allowed: Self) -> bool {
        self.time_s <= allowed.time_s
            && self.items <= allowed.items
            && self.work_m <= allowed.work_m
    }
}

impl std::ops::Add for Demand {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            time_s: self.time_s + other.time_s,
            items: self.items + other.items,
            work_m: self.work_m + other.work_m,
        }
    }
}

/// When a vehicle's first sortie can start.
pub fn first_start_s(uav: &UavStart, plan_start_s: f64) -> f64 {
    match uav.aloft {
        Some(_) => plan_start_s,
        None => plan_start_s.max(uav.ready_s),
    }
}
