//! The road servers as one request or job uses them, so that what it asks of them carries its trace.

use std::sync::Arc;
use std::time::Instant;

use crate::model::{Location, RoadProfile};
use crate::outbound::Trace;
use crate::travel::{Cell, RoadServers, Roads};

struct Traced {
    servers: RoadServers,
    profile: RoadProfile,
    trace: Trace,
}

impl RoadServers {
    pub fn traced(&self, trace: &Trace) -> Self {
        let traced = |profile: &RoadProfile| {
            let roads = Traced { servers: self.clone(), profile: profile.clone(), trace: trace.clone() };
            (profile.clone(), Box::new(roads) as Box<dyn Roads>)
        };
        Self(Arc::new(self.profiles().map(traced).collect()))
    }
}

impl Traced {
    fn ask<T>(&self, question: impl FnOnce(&dyn Roads) -> T) -> T {
        Trace::around(Some(&self.trace), || question(&*self.servers.0[&self.profile]))
    }
}

impl Roads for Traced {
    fn table(
        &self,
        sources: &[Location],
        destinations: &[Location],
        deadline: Option<Instant>,
    ) -> Result<Vec<Cell>, String> {
        self.ask(|roads| roads.table(sources, destinations, deadline))
    }

    fn geometry(&self, places: &[Location]) -> Result<Vec<[f64; 2]>, String> {
        self.ask(|roads| roads.geometry(places))
    }
}
