//! Threads that anneal one plan together. Most moves are rejected, so each thread tries its own on its own copy, and
//! tells the others only of those that it keeps. A move is lost if another thread has changed one of its routes first.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};

use super::marks::Marks;
use crate::problem::{Node, Table, VehicleId};
use crate::search::solution::Solution;
use crate::search::working::WorkingSolution;

pub struct SharedRun {
    board: Mutex<Board>,
    /// For each thread, whether it has news. It spares a thread the lock before each move.
    has_news: Vec<AtomicBool>,
    joined: AtomicUsize,
}

struct Board {
    routes: Table<VehicleId, Vec<Node>>,
    /// For each thread, the routes in which its copy is behind.
    news: Vec<Marks>,
}

/// One thread's part in a shared run.
pub struct Partner<'a> {
    run: &'a SharedRun,
    thread: usize,
}

impl SharedRun {
    pub fn new(start: &Solution, threads: usize) -> Self {
        let routes = start.routes.map(|route| route.nodes.clone());
        let news = (0..threads).map(|_| Marks::new(routes.len())).collect();
        Self {
            board: Mutex::new(Board { routes, news }),
            has_news: (0..threads).map(|_| AtomicBool::new(false)).collect(),
            joined: AtomicUsize::new(0),
        }
    }

    /// Each thread calls it once, with its working solution at the start.
    pub fn join(&self) -> Partner<'_> {
        Partner { run: self, thread: self.joined.fetch_add(1, Ordering::Relaxed) }
    }
}

impl Partner<'_> {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.run.board.lock().expect("no thread panics with the board in hand")
    }

    /// Makes the other threads' moves, as one that is still to be committed. Says whether there were any.
    #[inline]
    pub fn catch_up(&self, working: &mut WorkingSolution) -> bool {
        if !self.run.has_news[self.thread].load(Ordering::Relaxed) {
            return false;
        }
        let mut board = self.board();
        self.run.has_news[self.thread].store(false, Ordering::Relaxed);
        let mut routes = Vec::new();
        while let Some(vehicle) = board.news[self.thread].take() {
            routes.push((vehicle, board.routes[vehicle].clone()));
        }
        drop(board);
        routes.iter().for_each(|(vehicle, nodes)| working.set_route(*vehicle, nodes));
        true
    }

    /// Tells the others of a move that is about to be committed. Says whether it came in time.
    pub fn publish(&self, working: &WorkingSolution) -> bool {
        let mut board = self.board();
        let news = &board.news[self.thread];
        let is_apart = working.concerns_only_its_routes() && !working.touched.iter().any(|&vehicle| news.has(vehicle));
        if !news.is_empty() && !is_apart {
            return false;
        }
        for &vehicle in &working.touched {
            board.routes[vehicle].clone_from(&working.route(vehicle).route().nodes);
        }
        for other in (0..board.news.len()).filter(|&other| other != self.thread) {
            working.touched.iter().for_each(|&vehicle| board.news[other].add(vehicle));
            self.run.has_news[other].store(true, Ordering::Relaxed);
        }
        true
    }
}
