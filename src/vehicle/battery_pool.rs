//! The batteries that a fleet shares, and the chargers that fill them.
//!
//! The fullest battery on the ground flies next, and the chargers take the fullest that are not yet full.

use serde::{Deserialize, Serialize};

/// Charges that differ by less are equal.
const ROUNDING: f64 = 1e-6;

/// One of the crew's batteries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Battery {
    /// From 0 to 1; for one in the air, what it lands with.
    pub charge: f64,
    /// From when it is on the ground, on the mission clock.
    pub landed_s: f64,
    /// The UAV that it last flew on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uav: Option<String>,
    /// Whether it was in the air on a UAV that was lost. It is not counted on again.
    #[serde(default)]
    pub is_lost: bool,
}

#[derive(Clone, Debug)]
pub struct BatteryPool {
    pub batteries: Vec<Battery>,
    chargers: usize,
    /// From empty to full.
    charge_s: f64,
    /// Up to when the charging is counted.
    now_s: f64,
}

impl Battery {
    pub(crate) const FULL: Self = Self {
        charge: 1.0,
        landed_s: 0.0,
        uav: None,
        is_lost: false,
    };
}

impl BatteryPool {
    pub fn new(batteries: Vec<Battery>, chargers: usize, charge_s: f64, now_s: f64) -> Self {
        Self {
            batteries,
            chargers: chargers.max(1),
            charge_s,
            now_s,
        }
    }

    /// Charges until a battery on the ground has this charge, and at least until `from_s`. Gives that time.
    pub fn wait_for(&mut self, charge: f64, from_s: f64) -> f64 {
        self.charge_until(from_s);
        let charge = charge.min(1.0);
        while self.has_any() && self.fullest_charge() < charge - ROUNDING {
            let lacking_s = self
                .fullest()
                .map(|_| (charge - self.fullest_charge()) * self.charge_s);
            self.charge_until(
                self.next_landing_s()
                    .min(self.now_s + lacking_s.unwrap_or(f64::INFINITY)),
            );
        }
        self.now_s
    }

    /// The charge of the battery that would fly now; 0 if all are in the air.
    pub fn fullest_charge(&self) -> f64 {
        self.fullest().map_or(0.0, |it| self.batteries[it].charge)
    }

    pub fn has_any(&self) -> bool {
        self.batteries.iter().any(|it| !it.is_lost)
    }

    /// Sends the fullest battery on a flight that uses this much of a charge, and gives its index.
    pub fn fly(&mut self, uav: &str, used: f64, landing_s: f64) -> Option<usize> {
        let index = self.fullest()?;
        let battery = &mut self.batteries[index];
        battery.charge = (battery.charge - used).max(0.0);
        battery.landed_s = landing_s;
        battery.uav = Some(uav.into());
        Some(index)
    }

    /// Gives the battery of a UAV that is in the air the charge and the time of its new landing.
    pub fn fly_on(&mut self, uav: &str, charge: f64, landing_s: f64) {
        if let Some(battery) = self.in_the_air_on(uav) {
            battery.charge = charge.clamp(0.0, 1.0);
            battery.landed_s = landing_s;
        }
    }

    pub fn lose(&mut self, uav: &str) {
        (self.in_the_air_on(uav).into_iter()).for_each(|battery| battery.is_lost = true);
    }

    fn in_the_air_on(&mut self, uav: &str) -> Option<&mut Battery> {
        let now_s = self.now_s;
        (self.batteries.iter_mut()).find(|it| it.landed_s > now_s && it.uav.as_deref() == Some(uav))
    }

    pub fn charge_until(&mut self, until_s: f64) {
        while self.now_s < until_s {
            let mut charging: Vec<usize> = self.on_ground().collect();
            charging.retain(|&it| self.batteries[it].charge < 1.0 - ROUNDING);
            charging.sort_by(|&a, &b| {
                self.batteries[b]
                    .charge
                    .total_cmp(&self.batteries[a].charge)
            });
            charging.truncate(self.chargers);
            let lacking = charging.first().map(|&it| 1.0 - self.batteries[it].charge);
            let full_s = self.now_s + lacking.map_or(f64::INFINITY, |it| it * self.charge_s);
            let next_s = until_s.min(full_s).min(self.next_landing_s());
            // The last digits of a late time must not keep a battery from being full.
            let gain = if next_s == full_s {
                lacking.unwrap_or(0.0)
            } else {
                (next_s - self.now_s) / self.charge_s
            };
            for index in charging {
                self.batteries[index].charge = (self.batteries[index].charge + gain).min(1.0);
            }
            self.now_s = next_s;
        }
    }

    fn on_ground(&self) -> impl Iterator<Item = usize> {
        (0..self.batteries.len())
            .filter(|&it| self.batteries[it].landed_s <= self.now_s && !self.batteries[it].is_lost)
    }

    /// Of equal ones, the first.
    fn fullest(&self) -> Option<usize> {
        let charge = |index: &usize| self.batteries[*index].charge;
        self.on_ground()
            .min_by(|a, b| charge(b).total_cmp(&charge(a)))
    }

    fn next_landing_s(&self) -> f64 {
        let landings_s = self.batteries.iter().map(|it| it.landed_s);
        landings_s
            .filter(|&it| it > self.now_s)
            .fold(f64::INFINITY, f64::min)
    }
}

#[test]
fn a_third_flight_waits_until_the_one_charger_has_filled_a_battery_enough() {
    let mut pool = BatteryPool::new(vec![Battery::FULL; 2], 1, 1000.0, 0.0);
    assert_eq!(
        (pool.fly("a", 0.8, 600.0), pool.fly("b", 0.5, 700.0)),
        (Some(0), Some(1))
    );
    // The first gets 100 s of the charger, and then the fuller one has it.
    assert!((pool.wait_for(0.9, 0.0) - 1100.0).abs() < 1e-6);
    assert_eq!(pool.fly("a", 0.7, 1600.0), Some(1));
    assert!((pool.wait_for(0.4, 0.0) - 1200.0).abs() < 1e-6);
}
