//! Summaries of a route's beginnings and ends, made when they are first asked for.
//!
//! Position 0 is the vehicle's origin, position `i` its `i`-th stop, and the last position its end. Gap `i` lies between
//! positions `i` and `i + 1`.

use super::{Segment, Verdict};
use crate::problem::{Approach, DepotId, Node, Problem, VehicleId};
use crate::travel::Leg;

/// A route that might be: the positions of an existing one up to `after`, then other stops, then its positions from
/// `before` on. Every move is described like this.
#[derive(Clone, Copy)]
pub struct Splice<'a> {
    pub vehicle: VehicleId,
    /// The existing route's stops, and the leg of each of its gaps.
    pub nodes: &'a [Node],
    pub legs: &'a [Leg],
    pub after: usize,
    /// Each with the leg that leads to it.
    pub middle: &'a [(Leg, Node)],
    /// The leg that leads to `before`.
    pub last_leg: Leg,
    pub before: usize,
    pub end: Option<DepotId>,
}

impl<'a> Splice<'a> {
    /// How many positions come after `before`.
    #[inline(always)]
    pub fn tail(&self) -> usize {
        self.legs.len() - self.before
    }

    /// The stop that has `tail` positions after it, and the leg from it. There is none for the end itself.
    #[inline(always)]
    pub fn stop_from_end(&self, tail: usize) -> (Node, Approach) {
        (self.nodes[self.nodes.len() - tail], self.old_gap(self.legs.len() - tail))
    }

    /// A gap of the existing route.
    #[inline(always)]
    pub fn old_gap(&self, gap: usize) -> Approach {
        Approach::of_gap(self.nodes, self.legs, gap)
    }

    /// Each new stop with the leg to it.
    #[inline(always)]
    pub fn new_stops(&self) -> impl Iterator<Item = (Approach, Node)> + use<'a> {
        let gaps = (self.after..).zip(self.middle);
        gaps.map(|(gap, &(leg, node))| (Approach { leg, is_first: gap == 0, to: Some(node) }, node))
    }

    #[inline(always)]
    pub fn last_gap(&self) -> Approach {
        let is_first = self.after + self.middle.len() == 0;
        Approach { leg: self.last_leg, is_first, to: self.nodes.get(self.before - 1).copied() }
    }

    pub fn stops(&self) -> impl Iterator<Item = Node> + Clone + use<'a> {
        let (head, tail) = (&self.nodes[..self.after], &self.nodes[self.before - 1..]);
        head.iter().copied().chain(self.middle.iter().map(|&(_, node)| node)).chain(tail.iter().copied())
    }
}

/// Values of which each follows from the one before, such as the summaries of ever longer beginnings of a route.
///
/// Most edits are undone a moment later. So an edit leaves the committed route's values alone, and those past the edit
/// go to a draft. That makes an edit, and its undoing, cost the same on a long route as on a short one.
#[derive(Default)]
pub struct Chain<T> {
    committed: Values<T>,
    /// The index at which the draft begins, if the route is edited.
    fork: Option<usize>,
    draft: Values<T>,
}

/// Values beyond `known` are out of date, and kept for their memory.
#[derive(Default)]
struct Values<T> {
    values: Vec<T>,
    known: usize,
}

impl<T: Default> Values<T> {
    /// `first` is the value before this list's first, and `offset` the chain's index of that first.
    #[inline(always)]
    fn extend_to(&mut self, index: usize, first: Option<&T>, offset: usize, next: &mut impl Next<T>) {
        if self.values.len() <= index {
            self.values.resize_with(index + 1, T::default);
        }
        for position in self.known..=index {
            let (earlier, later) = self.values.split_at_mut(position);
            next(offset + position, earlier.last().or(first), &mut later[0]);
        }
        self.known = self.known.max(index + 1);
    }
}

/// Writes the value at an index, given the one before it. Index 0 has none before it.
pub trait Next<T>: FnMut(usize, Option<&T>, &mut T) {}

impl<T, F: FnMut(usize, Option<&T>, &mut T)> Next<T> for F {}

impl<T: Default> Chain<T> {
    /// One for a route that may have been edited anywhere since its last commit.
    pub fn edited() -> Self {
        Self { fork: Some(0), ..Self::default() }
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize, next: impl FnMut(usize, Option<&T>, &mut T)) -> &T {
        match self.fork.filter(|&fork| index >= fork) {
            None if index < self.committed.known => &self.committed.values[index],
            Some(fork) if index - fork < self.draft.known => &self.draft.values[index - fork],
            fork => self.extend_to(index, fork, next),
        }
    }

    #[inline(never)]
    fn extend_to(&mut self, index: usize, fork: Option<usize>, mut next: impl Next<T>) -> &T {
        let last_shared = fork.map_or(Some(index), |fork| fork.checked_sub(1));
        if let Some(last) = last_shared {
            self.committed.extend_to(last, None, 0, &mut next);
        }
        let Some(fork) = fork else { return &self.committed.values[index] };
        self.draft.extend_to(index - fork, last_shared.map(|last| &self.committed.values[last]), fork, &mut next);
        &self.draft.values[index - fork]
    }

    /// After an edit that leaves only the first `count` values true.
    #[inline]
    pub fn keep(&mut self, count: usize) {
        match self.fork {
            Some(fork) if fork <= count => self.draft.known = self.draft.known.min(count - fork),
            _ => (self.fork, self.draft.known) = (Some(count), 0),
        }
    }

    pub fn commit(&mut self) {
        if let Some(fork) = self.fork.take() {
            self.committed.known = self.committed.known.min(fork);
        }
    }

    #[inline]
    pub fn undo(&mut self) {
        self.fork = None;
    }
}

/// One rule's summaries of one route.
pub struct SegmentChains<S> {
    part: usize,
    /// At `i`, the summary from the origin up to position `i`.
    prefixes: Chain<S>,
    /// At `i`, the summary from the position that has `i` more after it, up to the end.
    suffixes: Chain<S>,
    /// That of the whole route which was judged last.
    pub judged: S,
}

impl<S: Segment> SegmentChains<S> {
    pub fn new(part: usize) -> Self {
        Self { part, prefixes: Chain::default(), suffixes: Chain::default(), judged: S::default() }
    }

    #[inline(always)]
    pub fn judge(&mut self, problem: &Problem, splice: &Splice) -> Verdict {
        let (vehicle, part) = (splice.vehicle, self.part);
        let stop = |node| S::stop(problem, vehicle, part, node);
        let leg = |approach| S::leg(problem, vehicle, part, approach);
        let mut whole = *self.prefixes.get(splice.after, |position, before, prefix| {
            *prefix = match before {
                Some(before) => before.merge(leg(splice.old_gap(position - 1)), &stop(splice.nodes[position - 1])),
                None => S::origin(problem, vehicle, part),
            };
        });
        for (approach, node) in splice.new_stops() {
            whole = whole.merge(leg(approach), &stop(node));
        }
        let suffix = self.suffixes.get(splice.tail(), |tail, after, suffix| {
            *suffix = after.map_or_else(
                || S::end(problem, vehicle, part),
                |after| {
                    let (node, onward) = splice.stop_from_end(tail);
                    stop(node).merge(leg(onward), after)
                },
            );
        });
        self.judged = whole.merge(leg(splice.last_gap()), suffix);
        self.judged.excess(problem, vehicle, part)
    }

    #[inline]
    pub fn keep(&mut self, head: usize, tail: usize) {
        self.prefixes.keep(head);
        self.suffixes.keep(tail);
    }

    pub fn commit(&mut self) {
        self.prefixes.commit();
        self.suffixes.commit();
    }

    #[inline]
    pub fn undo(&mut self) {
        self.prefixes.undo();
        self.suffixes.undo();
    }
}
