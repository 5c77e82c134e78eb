//! The engine as a library: load a plan, disrupt it, and see whom to call.
//!
//! `cargo run --release --no-default-features --example recover`

use dispatch_recovery::{Control, Day, Disruptions, Error, Limits, Plan};

fn main() -> Result<(), Error> {
    let (limits, control) = (Limits::default(), Control::default());
    let plan = Plan::from_json(include_bytes!("day.json"), &limits)?;
    let batch = Disruptions::from_json(include_bytes!("disruptions.json"), &limits)?;

    // A day never changes: recovering gives a new one, which the next batch goes on from.
    let morning = Day::new(plan, &control)?;
    let recovered = morning.recover(&batch, &control)?;

    println!("{}", recovered.report.summary);
    for change in &recovered.report.changes.orders {
        match (&change.new_vehicle, change.new_start) {
            (Some(vehicle), Some(start)) => println!("{}: {vehicle} at {start}", change.order),
            _ => println!("{}: no longer served", change.order),
        }
    }
    println!("The day now costs {:.2}.", recovered.day.version().measures.cost);
    Ok(())
}
