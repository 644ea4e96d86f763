//! A rectangle at any angle: the strip of a leg, or a part of the ground that is to be cut out.

use super::{Axes, HalfPlane, Leg, Point, cross, dot};

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    axes: Axes,
    /// Its middle, and half its length and width, in those axes.
    middle: Point,
    half: Point,
}

impl Rectangle {
    /// Over these ranges along the axes and across them.
    pub fn new(axes: Axes, along_m: (f64, f64), across_m: (f64, f64)) -> Self {
        let [low, high] = [(along_m.0, across_m.0), (along_m.1, across_m.1)].map(Point::from);
        Self {
            axes,
            middle: (low + high) / 2.0,
            half: (high - low) / 2.0,
        }
    }

    /// The ground within `aside_m` of a leg and `beyond_m` past its ends.
    #[inline]
    pub fn around(leg: &Leg, aside_m: f64, beyond_m: f64) -> Self {
        let axes = leg.axes();
        Self {
            axes,
            middle: axes.to_turned((leg.from + leg.to) / 2.0),
            half: Point::from((leg.length_m() / 2.0 + beyond_m, aside_m)),
        }
    }

    /// Anticlockwise.
    pub fn corners(&self) -> [Point; 4] {
        let (low, high) = (self.middle - self.half, self.middle + self.half);
        [
            (low.x, low.y),
            (high.x, low.y),
            (high.x, high.y),
            (low.x, high.y),
        ]
        .map(|(x, y)| self.axes.to_frame(x, y))
    }

    /// Right, left, front and back: of a strip, the first two cut off the most.
    #[inline]
    pub fn sides(&self) -> [HalfPlane; 4] {
        let (low, high) = (self.middle - self.half, self.middle + self.half);
        let (along, across) = (self.axes.along, self.axes.across());
        [
            (-across, -low.y),
            (across, high.y),
            (along, high.x),
            (-along, -low.x),
        ]
        .map(|(normal, offset_m)| HalfPlane { normal, offset_m })
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        let (along, other_along) = (self.axes.along, other.axes.along);
        let (cosine, sine) = (
            dot(along, other_along).abs(),
            cross(along, other_along).abs(),
        );
        let is_reached = |own: &Self, by: &Self| {
            let off = own
                .axes
                .to_turned(by.axes.to_frame(by.middle.x, by.middle.y))
                - own.middle;
            off.y.abs() <= own.half.y + by.half.x * sine + by.half.y * cosine
                && off.x.abs() <= own.half.x + by.half.x * cosine + by.half.y * sine
        };
        is_reached(self, other) && is_reached(other, self)
    }
}

#[test]
fn two_rectangles_meet_just_where_their_polygons_do() {
    use geo::Intersects;
    let random = &mut fastrand::Rng::with_seed(0);
    let mut point = || Point::from((random.f64(), random.f64())) * 100.0;
    let mut meetings = 0;
    for _ in 0..1000 {
        let legs = [(); 2].map(|()| Leg::new(point(), point()));
        let [one, other] = legs.map(|leg| Rectangle::around(&leg, 7.0, 3.0));
        let [strip, other_strip] = legs.map(|leg| leg.strip(7.0, 3.0));
        assert_eq!(one.meets(&other), strip.intersects(&other_strip));

        meetings += usize::from(one.meets(&other));
    }
    assert!((200..800).contains(&meetings), "{meetings}");
}
