//! The lists of a `sync`.

use super::faults::{Faults, Path};
use super::known::Known;
use super::node::Node;
use super::objective::objective;
use super::order::order;
use super::references::check_unique;
use super::request::{options, search};
use super::values::instant;
use super::vehicle::{check_newcomer, vehicle};
use super::{Limits, read_request};
use crate::model::{Error, Lists};

impl Lists {
    /// Reads and validates JSON, in UTF-8 or UTF-16. What the lists refer to is checked when they meet a plan.
    pub fn from_json(json: &[u8], limits: &Limits) -> Result<Self, Error> {
        read_request(json, limits, |node| {
            let lists = lists(node, limits);
            check_unique(lists.orders.iter().flatten().map(|order| &order.id), "orders", "id", node.faults());
            check_unique(lists.vehicles.iter().flatten().map(|vehicle| &vehicle.id), "vehicles", "id", node.faults());
            lists
        })
    }
}

fn lists(node: Node, limits: &Limits) -> Lists {
    node.object(|fields| {
        let dry_run = fields.flag("dry_run");
        let lists = Lists {
            at: fields.optional("at", instant),
            orders: fields.present("orders", |node| node.list(order)),
            vehicles: fields.present("vehicles", |node| node.list(vehicle)),
            confirm: fields.flag("confirm"),
            objective: fields.optional("objective", objective),
            search: fields.or_default("search", |node| search(node, limits)),
            dry_run,
            compare: fields.flag("compare"),
            options: fields.optional("options", |node| options(node, dry_run)),
        };
        fields.ensure(
            lists.orders.is_some() || lists.vehicles.is_some(),
            "has no list: give `orders`, `vehicles` or both",
        );
        lists
    })
}

impl Known<'_> {
    /// Checks the entries at these indexes of the lists. The others repeat what the plan has.
    pub(crate) fn check_lists(&self, lists: &Lists, orders: &[usize], vehicles: &[usize]) -> Result<(), Error> {
        let earlier = Faults::default();
        let faults = Faults::default();
        let mut day = self.after_queued(&earlier, &faults);
        let listed_vehicles = lists.vehicles.as_deref().unwrap_or_default();
        let listed_orders = lists.orders.as_deref().unwrap_or_default();
        let path = Path::Root.key("vehicles");
        for &index in vehicles {
            let vehicle = &listed_vehicles[index];
            if day.scope.vehicles.contains_key(&*vehicle.id) {
                day.scope.check_vehicle(vehicle, path.index(index));
            } else {
                check_newcomer(vehicle, path.index(index), &faults);
                day.add_vehicle(vehicle, path.index(index));
            }
        }
        // A lock may name an order that comes later in the list.
        day.scope.orders.extend(orders.iter().map(|&index| (&*listed_orders[index].id, &listed_orders[index])));
        let path = Path::Root.key("orders");
        for &index in orders {
            day.scope.check_order(&listed_orders[index], path.index(index));
            day.road_places.add_order(&listed_orders[index], path.index(index), &faults);
        }
        let most = self.limits.orders;
        if day.scope.orders.len() > most.max(self.orders.len()) {
            faults.add(path, format_args!("would pass the limit of {most} orders a plan: start another plan"));
        }
        faults.finish()
    }
}
