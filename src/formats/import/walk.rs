//! A boundary that was walked or driven with a GPS receiver, and did not stop where it began.

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Line, LineString};
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::drawing::Ring;
use crate::LatLon;
use crate::geometry::{Frame, Point, cross, crosses_itself, distance_m, dot};
use crate::limits::{MAX_RADIUS_M, MAX_VERTICES};

/// Two passes this near are at the same place, for a hand-held receiver.
const SAME_PLACE_M: f64 = 5.0;
/// A second pass that keeps this near the first only repeats it.
const RETRACED_WITHIN_M: f64 = 10.0;
/// Fixes nearer than this were taken standing still.
const SHORTEST_STEP_M: f64 = 1.0;
/// How far past the first near pass a nearer one is sought.
const SOUGHT_ON_M: f64 = 20.0;
/// Allows for three laps.
const SHORTEST_LAP_SHARE: f64 = 0.3;
/// The ways to the field and from it may be this share of a lap.
const LONGEST_APPROACH_SHARE: f64 = 0.25;
/// These two bound the work on a scribble.
const MOST_NEIGHBOURS: usize = 200;
const MOST_LAPS_TRIED: usize = 20;
/// A polygon with fewer vertices was drawn, and is refused if it crosses itself.
const FEWEST_FIXES: usize = 20;

pub fn is_open(path: &[LatLon]) -> bool {
    matches!(path, &[first, .., last] if Frame::new(first).distance_m(last) > SAME_PLACE_M)
}

/// A receiver starts a new segment after a pause, so segments in degrees are joined until they close.
pub fn joined(segments: impl IntoIterator<Item = Ring>) -> Vec<Ring> {
    let is_closed = |path: &Ring| match path[..] {
        [first, _, _, .., last] => !is_open(&[first, last].map(|[lon, lat]| LatLon::new(lat, lon))),
        _ => false,
    };
    let mut paths: Vec<Ring> = Vec::new();
    for segment in segments {
        match paths.last_mut() {
            Some(path) if !is_closed(path) && !is_closed(&segment) => path.extend(segment),
            _ => paths.push(segment),
        }
    }
    paths
}

/// One lap of a line that passes its own start.
pub fn lap_of_path(path: &[LatLon]) -> Option<Vec<LatLon>> {
    let (walk, is_open) = (Walk::new(path)?, is_open(path));
    let is_tangled = walk.is_tangled();
    walk.lap(|lap| {
        let cut_m = lap.before_m + lap.after_m;
        let is_repeated = lap.astray_m == 0.0 && (is_open || cut_m > lap.length_m / 4.0);
        let ends_on_itself = is_open && lap.before_m.min(lap.after_m) < SAME_PLACE_M;
        cut_m > SAME_PLACE_M && (is_tangled || is_repeated || ends_on_itself)
    })
}

/// The same for a walk that was saved as a polygon. Only what repeats the lap is cut.
pub fn lap_of_ring(ring: &[LatLon]) -> Option<Vec<LatLon>> {
    let open = ring.strip_suffix(ring.get(..1)?).unwrap_or(ring);
    let walk = Walk::new(open).filter(|walk| {
        walk.edges.len() >= FEWEST_FIXES && walk.passes_its_start() && walk.is_tangled()
    })?;
    walk.lap(|lap| lap.astray_m == 0.0 && lap.before_m + lap.after_m > RETRACED_WITHIN_M)
}

struct Walk {
    frame: Frame,
    edges: Vec<Line>,
    /// The way and the swept area before each edge, and last of all edges.
    along_m: Vec<f64>,
    swept_m2: Vec<f64>,
}

/// Where the edge `last` comes back to the earlier edge `first`.
#[derive(Clone, Copy)]
struct Meeting {
    first: usize,
    last: usize,
    start: Point,
    end: Point,
}

struct Lap {
    length_m: f64,
    before_m: f64,
    after_m: f64,
    /// The part of those two that does not repeat the lap.
    astray_m: f64,
}

type Edges = RTree<GeomWithData<Line, usize>>;

impl Walk {
    fn new(path: &[LatLon]) -> Option<Self> {
        let frame = Frame::new(*path.first()?);
        if path.len() > MAX_VERTICES || path.iter().any(|&at| frame.distance_m(at) > MAX_RADIUS_M) {
            return None;
        }
        let mut points: Vec<_> = path.iter().map(|&at| frame.to_local(at)).collect();
        points.dedup_by(|a, b| distance_m(*a, *b) < SHORTEST_STEP_M);
        let edges: Vec<_> = LineString::new(points).lines().collect();
        let (mut along_m, mut swept_m2) = (vec![0.0], vec![0.0]);
        for (index, edge) in edges.iter().enumerate() {
            along_m.push(along_m[index] + distance_m(edge.start, edge.end));
            swept_m2.push(swept_m2[index] + cross(edge.start, edge.end) / 2.0);
        }
        (edges.len() >= 3).then_some(Self {
            frame,
            edges,
            along_m,
            swept_m2,
        })
    }

    fn length_m(&self) -> f64 {
        self.along_m[self.edges.len()]
    }

    fn is_tangled(&self) -> bool {
        let mut ring: LineString = self.edges.iter().map(|edge| edge.start).collect();
        ring.0.extend(self.edges.last().map(|edge| edge.end));
        ring.close();
        crosses_itself(&ring)
    }

    /// A cheap test, since every polygon of a register takes it.
    fn passes_its_start(&self) -> bool {
        let late_m = SHORTEST_LAP_SHARE * self.length_m()..self.length_m() - RETRACED_WITHIN_M;
        (self.edges.iter().zip(&self.along_m)).any(|(&edge, along_m)| {
            let start = Point::zero();
            late_m.contains(along_m) && distance_m(nearest_on(edge, start), start) < SAME_PLACE_M
        })
    }

    fn lap(&self, is_wanted: impl Fn(&Lap) -> bool) -> Option<Vec<LatLon>> {
        let numbered = self.edges.iter().zip(0..);
        let boxes = numbered.map(|(&edge, index)| GeomWithData::new(edge, index));
        let tree = RTree::bulk_load(boxes.collect());
        let mut meetings = (0..self.edges.len())
            .filter_map(|last| self.meeting(&tree, last))
            .peekable();
        for _ in 0..MOST_LAPS_TRIED {
            let mut best = meetings.next()?;
            let until_m = self.along_m[best.last + 1] + SOUGHT_ON_M;
            while let Some(next) = meetings.next_if(|next| self.along_m[next.last] < until_m) {
                best = if next.gap_m() < best.gap_m() {
                    next
                } else {
                    best
                };
            }
            let lap = self.measured(&tree, best);
            if lap.astray_m < LONGEST_APPROACH_SHARE * lap.length_m {
                let between = self.edges[best.first..best.last]
                    .iter()
                    .map(|edge| edge.end);
                let points = [best.start].into_iter().chain(between).chain([best.end]);
                return is_wanted(&lap).then(|| points.map(|at| self.frame.to_wgs84(at)).collect());
            }
        }
        None
    }

    /// The nearest pass of this edge by one a lap earlier.
    fn meeting(&self, tree: &Edges, last: usize) -> Option<Meeting> {
        let edge = self.edges[last];
        let reach_m = distance_m(edge.start, edge.end) / 2.0 + SAME_PLACE_M;
        let earlier = near(tree, (edge.start + edge.end) / 2.0, reach_m).filter(|&first| {
            let lap_m = self.along_m[last + 1] - self.along_m[first];
            first + 1 < last && lap_m > SHORTEST_LAP_SHARE * self.length_m()
        });
        let meetings = earlier.map(|first| {
            let (start, end) = nearest_points(self.edges[first], edge);
            Meeting {
                first,
                last,
                start,
                end,
            }
        });
        meetings
            .filter(|meeting| meeting.gap_m() < SAME_PLACE_M && self.encloses_ground(meeting))
            .min_by(|a, b| a.gap_m().total_cmp(&b.gap_m()).then(b.first.cmp(&a.first)))
    }

    /// A way out and back along one track does not.
    fn encloses_ground(&self, meeting: &Meeting) -> bool {
        let &Meeting { first, last, .. } = meeting;
        let ends = [
            self.edges[last].start,
            meeting.end,
            meeting.start,
            self.edges[first].end,
        ];
        let closing_m2: f64 = ends.array_windows().map(|&[a, b]| cross(a, b) / 2.0).sum();
        let area_m2 = self.swept_m2[last] - self.swept_m2[first + 1] + closing_m2;
        2.0 * area_m2.abs() > SAME_PLACE_M * (self.along_m[last + 1] - self.along_m[first])
    }

    fn measured(&self, tree: &Edges, meeting: Meeting) -> Lap {
        let Meeting { first, last, .. } = meeting;
        let stubs = [
            Line::new(meeting.start, self.edges[first].end),
            Line::new(self.edges[last].start, meeting.end),
        ];
        let is_on_lap = |point: Point| {
            near(tree, point, RETRACED_WITHIN_M).any(|edge| first < edge && edge < last)
                || (stubs.iter())
                    .any(|&stub| distance_m(nearest_on(stub, point), point) < RETRACED_WITHIN_M)
        };
        let before = Line::new(self.edges[first].start, meeting.start);
        let after = Line::new(meeting.end, self.edges[last].end);
        let length_m = |edge: &Line| distance_m(edge.start, edge.end);
        let cut =
            (self.edges[..first].iter().chain([&before, &after])).chain(&self.edges[last + 1..]);
        let astray = cut.filter(|edge| !(is_on_lap(edge.start) && is_on_lap(edge.end)));
        let before_m = self.along_m[first] + length_m(&before);
        let after_m = self.length_m() - self.along_m[last + 1] + length_m(&after);
        Lap {
            length_m: self.length_m() - before_m - after_m,
            before_m,
            after_m,
            astray_m: astray.map(length_m).sum(),
        }
    }
}

impl Meeting {
    fn gap_m(&self) -> f64 {
        distance_m(self.start, self.end)
    }
}

fn near(tree: &Edges, point: Point, reach_m: f64) -> impl Iterator<Item = usize> {
    let edges = tree.locate_within_distance(point.into(), reach_m * reach_m);
    edges.take(MOST_NEIGHBOURS).map(|edge| edge.data)
}

fn nearest_on(edge: Line, point: Point) -> Point {
    let along = edge.delta();
    let share = dot(point - edge.start, along) / dot(along, along).max(f64::MIN_POSITIVE);
    edge.start + along * share.clamp(0.0, 1.0)
}

fn nearest_points(a: Line, b: Line) -> (Point, Point) {
    if let Some(LineIntersection::SinglePoint { intersection, .. }) = line_intersection(a, b) {
        return (intersection, intersection);
    }
    let from_a = [a.start, a.end].map(|end| (end, nearest_on(b, end)));
    let from_b = [b.start, b.end].map(|end| (nearest_on(a, end), end));
    let pairs = from_b.into_iter().chain(from_a);
    let nearest = pairs.min_by(|p, q| distance_m(p.0, p.1).total_cmp(&distance_m(q.0, q.1)));
    nearest.unwrap_or((a.start, b.start))
}
