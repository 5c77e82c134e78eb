//! What a vehicle leaves its origin with. Where all that it does is hand that out, this says everything about capacity.

use crate::model::MAX_DIMENSIONS;
use crate::problem::{Kind, Node, Problem, Size, VehicleId};
use crate::rules::Total;
use crate::units::LoadAmount;

#[derive(Clone, Copy, Default)]
pub struct FirstLoad {
    /// What is left for further deliveries: room at the depot, or stock on the road.
    pub spare: [LoadAmount; MAX_DIMENSIONS],
    /// With a load stop on the route, the order of its stops decides what fits.
    reloads: bool,
}

/// The sizes of a delivery, less what is aboard already.
#[inline(always)]
fn drawn(problem: &Problem, node: Node) -> impl Iterator<Item = LoadAmount> {
    let stop = problem.stop(node);
    let sizes = stop.task.filter(|_| stop.kind == Kind::Delivery).map_or(&[][..], |task| problem.sizes_of(task));
    sizes.iter().map(|size: &Size| size.whole - size.held)
}

impl Total for FirstLoad {
    #[inline]
    fn empty(problem: &Problem, vehicle: VehicleId) -> Self {
        let (vehicle, mut total) = (problem.vehicle(vehicle), Self::default());
        for (spare, space) in total.spare.iter_mut().zip(&vehicle.spaces) {
            let lives_on_stock = vehicle.past.is_some() && space.capacity != LoadAmount::UNLIMITED;
            *spare = if lives_on_stock { space.stock } else { space.capacity };
        }
        total
    }

    #[inline(always)]
    fn add(&mut self, problem: &Problem, _: VehicleId, node: Node) {
        self.reloads |= problem.is_load(node);
        self.spare.iter_mut().zip(drawn(problem, node)).for_each(|(spare, amount)| *spare -= amount);
    }

    #[inline(always)]
    fn admits(&self, problem: &Problem, _: VehicleId, node: Node) -> bool {
        let fits = drawn(problem, node).zip(&self.spare).all(|(amount, &spare)| amount <= spare.max(LoadAmount::ZERO));
        fits || self.reloads || problem.task_at(node).is_some_and(|task| task.bound || !task.goods.at_depot)
    }
}
