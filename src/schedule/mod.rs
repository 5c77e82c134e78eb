//! One route's start times, breaks and measures.

mod curve;
mod evaluate;
mod meetings;
mod piecewise;
mod postpone;
mod pricing;
mod rates;
mod risk;
mod ties;
mod timing;

pub use curve::Curves;
pub use evaluate::{Enforcement, Evaluator, arc_changes};
pub use meetings::Appointment;
pub use piecewise::{Piece, mirrored};
pub use postpone::Postponer;
pub use pricing::Pricing;
pub use rates::{Rates, ScaledRates};
pub use risk::Squeeze;
pub use ties::TieBreakers;
pub use timing::{Breaks, Ends, Inquiry, Layer, Opening, Passage, Precision, Refusal, Scratch, Wages, is_intricate};
