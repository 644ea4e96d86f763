//! For each point, the few nearest to it: the only links that the router tries often.

use crate::geometry::{Axes, Point, dot};

pub const NEIGHBOURS: usize = 7;
/// Lane ends seldom line up across this direction, which keeps the scan short.
const SCAN_HEADING_RAD: f64 = 0.618;

/// For each of `points`, the nearest others among the first `eligible`. Short lists repeat an entry.
pub fn neighbours(points: &[Point], eligible: usize) -> Vec<[u32; NEIGHBOURS]> {
    let scan = Axes::new(SCAN_HEADING_RAD);
    let mut sorted: Vec<(Point, u32)> = points[..eligible]
        .iter()
        .map(|&point| scan.to_turned(point))
        .zip(0..)
        .collect();
    sorted.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let nearest_to = |(&point, own): (&Point, u32)| {
        let point = scan.to_turned(point);
        let mut best = [(f64::INFINITY, 0); NEIGHBOURS];
        // False once no later point of the scan can be nearer.
        let mut consider = |&(other, index): &(Point, u32)| {
            let (step, mut rank) = (other - point, NEIGHBOURS - 1);
            let apart_m2 = dot(step, step);
            if apart_m2 < best[rank].0 && index / 2 != own / 2 {
                while rank > 0 && best[rank - 1].0 > apart_m2 {
                    best[rank] = best[rank - 1];
                    rank -= 1;
                }
                best[rank] = (apart_m2, index);
            }
            step.x * step.x < best[NEIGHBOURS - 1].0
        };
        let (behind, ahead) = sorted.split_at(sorted.partition_point(|other| other.0.x < point.x));
        let (mut behind, mut ahead) = (behind.iter().rev(), ahead.iter());
        while ahead.next().is_some_and(&mut consider) | behind.next().is_some_and(&mut consider) {}
        best.map(|(_, index)| index)
    };
    points.iter().zip(0..).map(nearest_to).collect()
}
