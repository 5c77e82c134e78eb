//! History against a simulated truth, and what must hold of it however its observations come. No checker is needed.

mod comparisons;
mod properties;
mod variants;

use serde_json::{Value, json};

use crate::library::Library;
use crate::support::generate::Generator;
use crate::support::json::{list, text};
use crate::support::play::Product;
use crate::support::world::World;

/// A plan in the library that is fed observations.
struct FedDay {
    library: Library,
    version: Value,
    /// Whether any batch has changed a route.
    was_rerouted: bool,
}

impl FedDay {
    #[track_caller]
    fn new(plan: &Value) -> Self {
        let mut library = Library::default();
        let version = library.create(plan).unwrap();
        Self { library, version, was_rerouted: false }
    }

    /// Returns the report.
    #[track_caller]
    fn post(&mut self, at: f64, events: &[Value]) -> Value {
        let batch = json!({"at": at, "events": events, "search": {"iterations": 20, "threads": 1}});
        let mut result = self.library.post("disruptions", &batch).unwrap_or_else(|error| panic!("{error}: {batch}"));
        self.version = result["plan"].take();
        self.was_rerouted |= !list(&result["report"]["changes"]["vehicles"]).is_empty();
        result["report"].take()
    }

    fn stops(&self) -> impl Iterator<Item = &Value> {
        list(&self.version["routes"]).iter().flat_map(|route| list(&route["stops"]))
    }

    /// Null if it is on no route.
    fn stop(&self, order: &str, kind: &str) -> &Value {
        self.stops().find(|stop| text(&stop["order"]) == order && stop["kind"] == kind).unwrap_or(&Value::Null)
    }
}

fn simulated(generator: &mut Generator) -> World {
    World::new(generator, &mut Library::default())
}
