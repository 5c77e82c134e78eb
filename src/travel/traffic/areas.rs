//! The jams that lie in an area, arranged so that a leg looks only at those near it.

use std::ops::Range;

use super::timeline::NEVER;
use crate::travel::Place;
use crate::travel::line::Circle;
use crate::units::Millis;

const AXES: usize = 3;
/// Of more jams than this, a leg looks only at those that hold within the same spell of time.
const FEW_JAMS: usize = 24;
const SPELL: Millis = Millis(20 * Millis::MINUTE.0);

#[derive(Debug)]
pub struct AreaJam {
    pub circle: Circle,
    pub factor: f64,
    pub time: Range<Millis>,
}

#[derive(Debug)]
pub struct Areas {
    jams: Vec<AreaJam>,
    /// For each axis, the circles' low edges, and their high edges mirrored.
    edges: [Edges; 2 * AXES],
    /// When the jams begin, and when they end, mirrored.
    starts: Edges,
    ends: Edges,
    /// From the first instant at which a jam begins or ends, to the last or two days later.
    changing: Range<Millis>,
}

/// The jams in the order of one of their edges.
#[derive(Debug)]
struct Edges {
    sorted: Vec<f64>,
    /// For each count, a set of bits: the jams with the first so many edges.
    firsts: Vec<u64>,
}

/// For each kind of edge, how many circles have it on the near side of a leg's far end.
#[derive(Clone, Copy, Default)]
pub struct Vicinity([u16; 2 * AXES]);

impl Edges {
    fn new(jams: &[AreaJam], edge: impl Fn(&AreaJam) -> f64) -> Self {
        let mut order: Vec<usize> = (0..jams.len()).collect();
        order.sort_by(|&one, &other| edge(&jams[one]).total_cmp(&edge(&jams[other])));
        let mut set = vec![0; jams.len().div_ceil(u64::BITS as usize)];
        let mut firsts = set.clone();
        for &index in &order {
            set[index / 64] |= 1 << (index % 64);
            firsts.extend(&set);
        }
        Self { sorted: order.iter().map(|&index| edge(&jams[index])).collect(), firsts }
    }

    /// The set of the jams with the first so many edges, which takes so many `words`.
    #[inline(always)]
    fn first(&self, count: usize, words: usize) -> &[u64] {
        &self.firsts[count * words..][..words]
    }

    fn count_below(&self, limit: f64) -> usize {
        self.sorted.partition_point(|&edge| edge < limit)
    }
}

impl Areas {
    pub fn new(jams: Vec<AreaJam>) -> Self {
        let edges = std::array::from_fn(|kind| {
            Edges::new(&jams, |jam| sign(kind) * jam.circle.centre[kind / 2] - jam.circle.radius)
        });
        let starts = Edges::new(&jams, |jam| jam.time.start.as_f64());
        let ends = Edges::new(&jams, |jam| -jam.time.end.as_f64());
        let changes = || jams.iter().flat_map(|jam| [jam.time.start, jam.time.end]).filter(|&time| time < NEVER);
        let first = changes().min().unwrap_or_default();
        let changing = first..changes().max().unwrap_or_default().min(first + Millis::HOUR * 48);
        Self { jams, edges, starts, ends, changing }
    }

    /// How many jams begin before the end of `time`, and how many end after its start.
    fn counts_around(&self, time: &Range<Millis>) -> [usize; 2] {
        [self.starts.count_below(time.end.as_f64()), self.ends.count_below(-time.start.as_f64())]
    }

    /// How many jams hold at some moment of `time`.
    pub fn count_within(&self, time: Range<Millis>) -> usize {
        let [begun, lasting] = self.counts_around(&time);
        (begun + lasting).saturating_sub(self.jams.len())
    }

    /// The part of `time` around `moment` whose jams are worth looking at together.
    pub fn spell(&self, moment: Millis, time: Range<Millis>) -> Range<Millis> {
        // Far from every change there are no spells, or a leg that is driven for ever would have no last one.
        if self.jams.len() <= FEW_JAMS || !self.changing.contains(&moment) {
            return time;
        }
        let start = SPELL * moment.0.div_euclid(SPELL.0);
        start.max(time.start)..(start + SPELL).min(time.end)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.jams.is_empty()
    }

    pub fn jams(&self) -> &[AreaJam] {
        &self.jams
    }

    pub fn vicinity(&self, ends: [&Place; 2]) -> Vicinity {
        Vicinity(std::array::from_fn(|kind| {
            let [one, other] = ends.map(|end| sign(kind) * end.point[kind / 2]);
            self.edges[kind].sorted.partition_point(|&edge| edge <= one.max(other)) as u16
        }))
    }

    /// Visits the jams of this time whose circles reach into the box around a leg, in the order in which they were reported.
    #[inline(always)]
    pub fn each_near(&self, Vicinity(counts): Vicinity, time: Range<Millis>, mut visit: impl FnMut(&AreaJam)) {
        let words = self.jams.len().div_ceil(u64::BITS as usize);
        let [begun, lasting] = self.counts_around(&time);
        let in_place: [&[u64]; 2 * AXES] =
            std::array::from_fn(|kind| self.edges[kind].first(counts[kind].into(), words));
        let in_time = self.starts.first(begun, words).iter().zip(self.ends.first(lasting, words));
        for (word, (begun, lasting)) in in_time.enumerate() {
            let mut common = in_place.iter().fold(begun & lasting, |all, set| all & set[word]);
            while common != 0 {
                visit(&self.jams[word * 64 + common.trailing_zeros() as usize]);
                common &= common - 1;
            }
        }
    }
}

fn sign(kind: usize) -> f64 {
    if kind.is_multiple_of(2) { 1.0 } else { -1.0 }
}
