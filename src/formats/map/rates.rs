//! A spraying job's strips, coloured by their rate: blue where planned, and green where sprayed.

use std::fmt::{self, Formatter};

use super::ground::{THIN, draw_strips};
use super::view::View;
use crate::{Plan, Strip};

const CLASSES: usize = 4;
const PLANNED: [[u8; 3]; CLASSES] = [
    [222, 235, 247],
    [198, 219, 239],
    [158, 202, 225],
    [107, 174, 214],
];
const SPRAYED: [[u8; 3]; CLASSES] = [
    [199, 233, 192],
    [161, 217, 155],
    [116, 196, 118],
    [49, 163, 84],
];

/// Equal steps up to the highest rate.
#[derive(Clone, Copy)]
pub struct RateClasses {
    step_l_ha: f64,
}

/// Strips of one colour.
pub struct Layer {
    pub style: String,
    pub meaning: String,
    strips: Vec<Strip>,
}

impl RateClasses {
    pub fn of(plan: &Plan, sprayed: &[Strip]) -> Self {
        let sorties = plan.uavs.iter().flat_map(|uav| &uav.sorties);
        let planned = sorties
            .flat_map(|sortie| &sortie.waypoints)
            .map(|at| at.rate_l_ha);
        let rates = planned.chain(sprayed.iter().map(|strip| strip.rate_l_ha));
        Self {
            step_l_ha: rates.fold(f64::MIN_POSITIVE, f64::max) / CLASSES as f64,
        }
    }

    /// None for a plan that applies nothing.
    #[cfg(feature = "ros")]
    pub fn if_any(plan: &Plan, sprayed: &[Strip]) -> Option<Self> {
        plan.is_spraying().then(|| Self::of(plan, sprayed))
    }

    /// The highest rate of this one's class.
    pub fn top_l_ha(self, rate_l_ha: f64) -> f64 {
        (rate_l_ha / self.step_l_ha - 1e-6).ceil() * self.step_l_ha
    }

    /// Each class's highest rate, and its colour once sprayed.
    pub fn sprayed(self) -> impl Iterator<Item = (f64, [u8; 3])> {
        self.with(SPRAYED)
    }

    fn with(self, colours: [[u8; 3]; CLASSES]) -> impl Iterator<Item = (f64, [u8; 3])> {
        (1..)
            .map(move |class| f64::from(class) * self.step_l_ha)
            .zip(colours)
    }
}

/// Those that have a strip.
pub fn layers(plan: &Plan, sprayed: &[Strip], shows_routes: bool) -> Vec<Layer> {
    let classes = RateClasses::of(plan, sprayed);
    let planned = if shows_routes {
        plan.planned_strips()
    } else {
        Vec::new()
    };
    let kinds = [
        (
            plan.material.pick("To spray", "To spread"),
            &planned[..],
            Vec::from_iter(classes.with(PLANNED)),
        ),
        (
            plan.material.pick("Sprayed", "Spread"),
            sprayed,
            classes.sprayed().collect(),
        ),
    ];
    let mut layers = Vec::new();
    for (verb, strips, colours) in kinds {
        for (top_l_ha, [red, green, blue]) in colours {
            let own = strips
                .iter()
                .filter(|it| !it.unsure && classes.top_l_ha(it.rate_l_ha) == top_l_ha);
            let rates = || own.clone().map(|it| it.rate_l_ha);
            let [least, most] = [
                rates().fold(f64::MAX, f64::min),
                rates().fold(0.0, f64::max),
            ];
            let range = if most - least < 0.05 {
                format!("{most:.1}")
            } else {
                format!("{least:.1} to {most:.1}")
            };
            layers.push(Layer {
                style: format!(r#"fill="rgb({red},{green},{blue})""#),
                meaning: match plan.settings.hover_l() {
                    Some(each_l) => format!("{verb}: {each_l} {} each", plan.material.unit()),
                    None => format!("{verb}: {range} {}/ha", plan.material.unit()),
                },
                strips: own.cloned().collect(),
            });
        }
    }
    layers.push(Layer {
        style: THIN.into(),
        meaning: "May have been sprayed".into(),
        strips: sprayed.iter().filter(|it| it.unsure).cloned().collect(),
    });
    layers.retain(|layer| !layer.strips.is_empty());
    layers
}

pub fn draw(out: &mut Formatter, view: &View, layers: &[Layer]) -> fmt::Result {
    (layers.iter().enumerate()).try_for_each(|(index, layer)| {
        draw_strips(
            out,
            view,
            &format!("rate-{index}"),
            &layer.style,
            layer.strips.iter(),
        )
    })
}
