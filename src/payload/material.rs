//! What is metered out. A spreader differs from a sprayer only in this, and in its keys.

use serde::{Deserialize, Serialize};

/// What a job applies. With granules, every amount whose name says litres is in kilograms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Material {
    /// Sprayed from a tank.
    #[default]
    Liquid,
    /// Granules or seed, spread from a hopper.
    Granules,
}

impl Material {
    /// `L` or `kg`.
    pub fn unit(self) -> &'static str {
        self.pick("L", "kg")
    }

    /// One of two wordings.
    pub(crate) fn pick<T>(self, of_liquid: T, of_granules: T) -> T {
        match self {
            Self::Liquid => of_liquid,
            Self::Granules => of_granules,
        }
    }
}
