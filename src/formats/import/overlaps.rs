//! Shapes that lie on a field: its holes, a machine's work on it, and copies of it.

use std::collections::BTreeMap;

use geo::{Area, CoordsIter, Euclidean, Length};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{Envelope, RTree, RTreeObject};

use super::feature::Feature;
use super::notes::Notes;
use super::outline::{INSIDE_SHARE, Outline};
use super::role::{Role, Standing};
use super::words;
use crate::geometry::Frame;

/// Vertices to compare. A pile of shapes on one spot would otherwise take hours.
const MOST_WORK: usize = 10_000_000;
/// In a pile, pairs of shapes that lie on each other outnumber this, and this many for each shape.
const PILE_PAIRS: usize = 20_000;
const PILE_PAIRS_EACH: usize = 10;
/// A shape with this share in a field lies on it, and is no neighbour.
const ON_SHARE: f64 = 0.25;
/// A larger shape inside a field is more likely its cropped part than a hole.
const LARGEST_HOLE_SHARE: f64 = 0.5;
/// About the widest boom.
const WIDEST_STRIP_M: f64 = 50.0;
const FEWEST_STRIPS: usize = 3;
/// Unnamed strips that cover this much of a field are no ditches or hedges.
const WORKED_SHARE: f64 = 0.1;

/// One plot of a feature.
struct Piece {
    feature: usize,
    plot: usize,
    outline: Outline,
    /// The pieces of fields that it lies on, the smallest first, with its share in each.
    hosts: Vec<(usize, f64)>,
    is_kept: bool,
}

struct Overlaps<'a> {
    features: &'a mut [Feature],
    pieces: Vec<Piece>,
}

/// Makes holes of what are holes, and drops work and copies. Each field notes what was done to it.
pub fn settle(features: &mut Vec<Feature>, notes: &mut Notes) {
    let mut overlaps = Overlaps::of(features);
    if !overlaps.find_hosts() {
        let remark = "overlap to compare them all: some may be holes, and are surveyed";
        notes.add("too many shapes", remark);
    }
    overlaps.drop_copies();
    overlaps.drop_named_work(notes);
    overlaps.drop_strips();
    overlaps.cut_holes();
    for piece in overlaps.pieces.iter().filter(|piece| !piece.is_kept) {
        features[piece.feature].plots[piece.plot].boundary.clear();
    }
    for feature in features.iter_mut() {
        feature.plots.retain(|plot| !plot.boundary.is_empty());
        // An obstacle beside the fields is still in the way.
        if feature.role == Role::Hole {
            let remark = "is an obstacle or a hole in no field, and was taken as a no-fly zone";
            feature.notes.add(feature.title(), remark);
            feature.role = Role::NoFly;
        }
    }
    features.retain(|feature| !feature.is_empty());
}

impl<'a> Overlaps<'a> {
    fn of(features: &'a mut [Feature]) -> Self {
        let (mut pieces, mut near_lon) = (Vec::new(), None);
        let numbered = features.iter().enumerate();
        for (feature, whole) in numbered.filter(|(_, feature)| !feature.role.is_zone()) {
            for (plot, rings) in whole.plots.iter().enumerate() {
                let first_lon = rings.boundary.first().map_or(0.0, |at| at.lon);
                let near_lon = *near_lon.get_or_insert(first_lon);
                pieces.push(Piece {
                    feature,
                    plot,
                    outline: Outline::new(&rings.boundary, &rings.holes, near_lon),
                    hosts: Vec::new(),
                    is_kept: true,
                });
            }
        }
        Self { features, pieces }
    }

    fn feature(&self, piece: usize) -> &Feature {
        &self.features[self.pieces[piece].feature]
    }

    fn size(&self, piece: usize) -> f64 {
        self.pieces[piece].outline.size
    }

    /// The smallest host that is still a field and holds more than this share of the piece.
    fn host(&self, piece: usize, least_share: f64) -> Option<(usize, f64)> {
        let mut hosts = self.pieces[piece].hosts.iter().copied();
        hosts.find(|&(host, share)| share > least_share && self.pieces[host].is_kept)
    }

    fn note(&mut self, host: usize, piece: usize, remark: &str) {
        let subject = self.feature(piece).title();
        let host = &mut self.features[self.pieces[host].feature];
        host.notes.add(subject, remark);
    }

    /// False if it had to stop early.
    fn find_hosts(&mut self) -> bool {
        let rectangle = |piece: &Piece| {
            let bounds = piece.outline.bounds;
            Rectangle::<[f64; 2]>::from_corners(bounds.min().into(), bounds.max().into())
        };
        let fields = (0..self.pieces.len()).filter(|&piece| self.feature(piece).role.is_field());
        let boxes = fields.map(|piece| GeomWithData::new(rectangle(&self.pieces[piece]), piece));
        let tree = RTree::bulk_load(boxes.collect());
        let mut work = 0;
        let mut pairs = 0;
        for piece in 0..self.pieces.len() {
            let (own, role) = (&self.pieces[piece].outline, self.feature(piece).role);
            let is_marked = matches!(role, Role::Hole | Role::Work);
            let envelope = rectangle(&self.pieces[piece]).envelope();
            let mut hosts = Vec::new();
            for host in tree.locate_in_envelope_intersecting(envelope) {
                // Neighbours' boxes barely overlap, and need no closer look.
                let least_share = if role == Role::Hole { 0.0 } else { ON_SHARE };
                let is_close =
                    envelope.intersection_area(&host.envelope()) >= least_share * own.size;
                let (host, other) = (host.data, &self.pieces[host.data].outline);
                let is_peer = role == Role::Work && self.feature(host).role == Role::Work;
                let least_size = own.size * if is_peer { 2.0 } else { INSIDE_SHARE };
                work += 1;
                if host != piece && is_close && (other.size >= least_size || is_marked && !is_peer)
                {
                    work += own.polygon.coords_count() + other.polygon.coords_count();
                    hosts.push((host, own.share_in(other)));
                }
                if work > MOST_WORK {
                    return false;
                }
            }
            pairs += hosts.iter().filter(|&&(_, share)| share > ON_SHARE).count();
            if pairs > PILE_PAIRS + PILE_PAIRS_EACH * self.pieces.len() {
                return false;
            }
            hosts.retain(|&(_, share)| share > 1.0 - INSIDE_SHARE);
            hosts.sort_by(|a, b| (self.size(a.0).total_cmp(&self.size(b.0))).then(a.0.cmp(&b.0)));
            self.pieces[piece].hosts = hosts;
        }
        true
    }

    /// An archive often holds the same fields in several formats.
    fn drop_copies(&mut self) {
        for piece in 0..self.pieces.len() {
            let copy = self.feature(piece);
            let original = self.pieces[piece].hosts.iter().find(|&&(host, share)| {
                share > INSIDE_SHARE
                    && self.size(piece) > INSIDE_SHARE * self.size(host)
                    && self.feature(host).layer < copy.layer
                    && self.feature(host).role != Role::Work
            });
            if let Some(&(original, _)) = original.filter(|_| copy.role.is_field()) {
                let remark = "is in the file more than once, and was read once";
                self.note(original, piece, remark);
                self.pieces[piece].is_kept = false;
            }
        }
    }

    /// A folder of work goes whole, with the passes that lie beside the field.
    fn drop_named_work(&mut self, notes: &mut Notes) {
        let is_work = |piece| self.feature(piece).role == Role::Work;
        let is_on_a_field = |piece: usize| {
            (self.pieces[piece].hosts.iter())
                .any(|&(host, share)| share > ON_SHARE && !is_work(host))
        };
        let mut series = BTreeMap::<_, Vec<usize>>::new();
        for piece in (0..self.pieces.len()).filter(|&piece| is_work(piece)) {
            series.entry(self.series(piece)).or_default().push(piece);
        }
        series.retain(|_, all| 2 * all.iter().filter(|&&p| is_on_a_field(p)).count() >= all.len());
        for piece in series.into_values().flatten() {
            let remark = "shows work on a field, not a boundary, and was left out";
            notes.add(self.feature(piece).title(), remark);
            self.pieces[piece].is_kept = false;
        }
    }

    /// Worked strips under any name. Named ones that keep within the field may be trial plots.
    fn drop_strips(&mut self) {
        let mut series = BTreeMap::<_, Vec<(usize, f64)>>::new();
        for piece in (0..self.pieces.len()).filter(|&piece| self.pieces[piece].is_kept) {
            let own = self.feature(piece);
            let host = self.pieces[piece].hosts.last().copied();
            if let Some((host, share)) = host.filter(|&(_, share)| share > ON_SHARE)
                && matches!(own.role, Role::Unmarked | Role::Work)
                && !is_marked_inner(own)
                && self.size(host) > 2.0 * self.size(piece)
                && self.is_strip(piece)
            {
                let strips = series.entry((host, self.series(piece))).or_default();
                strips.push((piece, share));
            }
        }
        for ((host, _), strips) in series {
            let size: f64 = strips.iter().map(|&(piece, _)| self.size(piece)).sum();
            let overruns = strips.iter().any(|&(_, share)| share < 0.995);
            let is_unnamed = words::is_placeholder(&self.feature(strips[0].0).name);
            let is_work = overruns || is_unnamed && size > WORKED_SHARE * self.size(host);
            if strips.len() >= FEWEST_STRIPS && is_work {
                for (piece, _) in strips {
                    let remark = "was taken for a worked strip inside a field, and left out";
                    self.note(host, piece, remark);
                    self.pieces[piece].is_kept = false;
                }
            }
        }
    }

    fn series(&self, piece: usize) -> (usize, String, String) {
        let own = self.feature(piece);
        (own.layer, own.group.clone(), words::stem(&own.name))
    }

    fn is_strip(&self, piece: usize) -> bool {
        let plot = &self.feature(piece).plots[self.pieces[piece].plot];
        plot.boundary.first().is_some_and(|&first| {
            let polygon = plot.to_local(Frame::new(first));
            let length_m = Euclidean.length(polygon.exterior()) / 2.0;
            let width_m = polygon.unsigned_area() / length_m;
            width_m < WIDEST_STRIP_M && length_m > 6.0 * width_m
        })
    }

    /// The largest go first, so that a shape inside a new hole stays a plot: an island.
    fn cut_holes(&mut self) {
        let mut order: Vec<_> = (0..self.pieces.len()).collect();
        order.retain(|&piece| self.pieces[piece].is_kept);
        order.sort_by(|&a, &b| self.size(b).total_cmp(&self.size(a)));
        let mut is_hole = vec![false; self.pieces.len()];
        let is_outermost = |&&piece: &&usize| self.host(piece, INSIDE_SHARE).is_none();
        let is_one_field = order.iter().filter(is_outermost).count() == 1;
        for piece in order {
            let (own, hosts) = (self.feature(piece), self.pieces[piece].hosts.clone());
            if own.role == Role::Hole {
                for (host, _) in hosts {
                    if self.pieces[host].is_kept {
                        self.cut(host, piece);
                    }
                }
                continue;
            }
            let Some((host, _)) = self.host(piece, INSIDE_SHARE) else {
                continue;
            };
            let is_island = |&(other, share): &(usize, f64)| {
                is_hole[other] && share > INSIDE_SHARE && self.size(other) < self.size(host)
            };
            if own.role == Role::Plot || hosts.iter().any(is_island) {
                continue;
            }
            let (outer, share) = (self.feature(host), self.size(piece) / self.size(host));
            let is_unnamed = words::is_placeholder(&own.name);
            // A register with no names has parcels within parcels, and they are no holes.
            let belongs = self.pieces[piece].feature == self.pieces[host].feature
                || (own.layer, &own.group) == (outer.layer, &outer.group)
                    && match words::is_placeholder(&outer.name) {
                        true => is_unnamed && is_one_field,
                        false => is_unnamed || own.name == outer.name,
                    };
            let is_marked = is_marked_inner(own) && share < INSIDE_SHARE;
            let outer = if outer.name.is_empty() {
                "the field".into()
            } else {
                outer.title()
            };
            if is_marked || belongs && share < LARGEST_HOLE_SHARE {
                let remark = format!("lies inside {outer} and was taken as a hole in it");
                self.note(host, piece, &remark);
                self.cut(host, piece);
                is_hole[piece] = true;
            } else {
                let remark = format!(
                    "lies inside {outer} and is surveyed with it; to keep out of it, start its name with \"No-fly\""
                );
                self.note(host, piece, &remark);
            }
        }
    }

    fn cut(&mut self, host: usize, piece: usize) {
        let ring = (self.feature(piece).plots[self.pieces[piece].plot].boundary).clone();
        let Piece { feature, plot, .. } = self.pieces[host];
        self.features[feature].plots[plot].holes.push(ring);
        self.pieces[piece].is_kept = false;
    }
}

/// "Island" or "Barn" may be a field's name, so these words count only inside another field.
fn is_marked_inner(feature: &Feature) -> bool {
    words::means_inner(&feature.name)
        || words::means_inner(&feature.group)
        || feature.standing == Standing::Named
}
