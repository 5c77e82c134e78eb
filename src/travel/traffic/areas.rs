//! The jams that lie in an area, arranged so that a leg looks only at those near it.

use std::ops::Range;

use crate::travel::Place;
use crate::travel::line::Circle;
use crate::units::Millis;

const AXES: usize = 3;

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
}

/// The circles in the order of one of their edges.
#[derive(Debug)]
struct Edges {
    sorted: Vec<f64>,
    /// For each count, a set of bits: the jams with the first so many edges.
    firsts: Vec<u64>,
}

/// For each kind of edge, how many circles have it on the near side of a leg's far end.
#[derive(Clone, Copy, Default)]
pub struct Vicinity([u16; 2 * AXES]);

impl Areas {
    pub fn new(jams: Vec<AreaJam>) -> Self {
        let words = jams.len().div_ceil(u64::BITS as usize);
        let edges = std::array::from_fn(|kind| {
            let edge = |jam: &AreaJam| sign(kind) * jam.circle.centre[kind / 2] - jam.circle.radius;
            let mut order: Vec<usize> = (0..jams.len()).collect();
            order.sort_by(|&one, &other| edge(&jams[one]).total_cmp(&edge(&jams[other])));
            let mut set = vec![0; words];
            let mut firsts = set.clone();
            for &index in &order {
                set[index / 64] |= 1 << (index % 64);
                firsts.extend(&set);
            }
            Edges { sorted: order.iter().map(|&index| edge(&jams[index])).collect(), firsts }
        });
        Self { jams, edges }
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

    /// The jams whose circles reach into the box around a leg, in the order in which they were reported.
    pub fn near(&self, Vicinity(counts): Vicinity) -> impl Iterator<Item = &AreaJam> {
        let words = self.jams.len().div_ceil(u64::BITS as usize);
        (0..words).flat_map(move |word| {
            let sets =
                self.edges.iter().zip(counts).map(|(edges, count)| edges.firsts[usize::from(count) * words + word]);
            let common = Some(sets.fold(u64::MAX, |all, set| all & set)).filter(|&bits| bits != 0);
            let shrinking = std::iter::successors(common, |&bits| Some(bits & (bits - 1)).filter(|&rest| rest != 0));
            shrinking.map(move |bits| &self.jams[word * 64 + bits.trailing_zeros() as usize])
        })
    }
}

fn sign(kind: usize) -> f64 {
    if kind.is_multiple_of(2) { 1.0 } else { -1.0 }
}
