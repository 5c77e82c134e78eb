//! How a fleet works.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Depart, Id, Seconds};
use crate::units::Millis;

/// What holds for the whole plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Rules {
    /// The floor θ, from 0 to 1: a start that would satisfy less is too early, or overdue.
    pub min_satisfaction: f64,
    /// The exponent β of the satisfaction curve outside `[start, end]`.
    pub sensitivity: f64,
    pub tolerance: Tolerance,
    pub satisfaction_weight: SatisfactionWeight,
    /// How far a stop may pass its limit sooner than be left out. Default 3600, and 0 when planning a whole day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_overdue: Option<Seconds>,
    /// How far a vehicle may pass its shift or `max_duration`. Default 1800, and 0 when planning a whole day.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_overrun: Option<Seconds>,
    pub goods: Goods,
    pub reloads: Reloads,
    #[serde(skip_serializing_if = "super::is_default")]
    pub depart: Depart,
    /// Whether a driving vehicle may turn round mid-leg. Straight-line travel only.
    pub divert: bool,
    pub progress: Progress,
    /// Whether each depot gets back as many vehicles as it sent.
    pub balance_depots: bool,
    #[serde(skip_serializing_if = "super::is_default")]
    pub promise: PromiseKind,
    /// How far a start may move from its `promised` time before the customer is to be called. Default 900.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub promise_slack: Option<Seconds>,
    /// How long after `at` a vehicle that had no work can leave. Default 0.
    #[serde(skip_serializing_if = "super::is_default")]
    pub notice: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variability: Option<Variability>,
    /// While a vehicle is out, the service moves the clock on by itself when no batch has come for this long. At least
    /// 1. Default never.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub watch: Option<Seconds>,
    /// Pairs of categories whose goods are never aboard together.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(value_type = Vec<Vec<String>>)]
    pub incompatible: Vec<[Id; 2]>,
}

impl Rules {
    pub fn promise_slack(&self) -> Millis {
        self.promise_slack.map_or(Millis::MINUTE * 15, |slack| slack.0)
    }

    pub fn keeps_apart(&self, one: &Id, other: &Id) -> bool {
        self.incompatible.iter().any(|[a, b]| (a, b) == (one, other) || (b, a) == (one, other))
    }
}

/// What customers were told. `window`: only their window, so a call is due only if that will be missed, or the stop loses
/// its vehicle. `time`: a time, give or take `promise_slack`. `auto`: the window, for a stop that has one and was given
/// no `promised` or `starts`, and otherwise a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PromiseKind {
    #[default]
    Auto,
    Window,
    Time,
}

/// How much times vary. With it, each pending stop has `on_time`, `balanced` prices the expected late stops, and a
/// vehicle's observations correct its times for the rest of the day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Variability {
    /// The standard deviation of a leg's driving time, as a share of it, such as 0.2. At most 3.
    pub travel: f64,
    /// Likewise for a service.
    pub service: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            min_satisfaction: 0.0,
            sensitivity: 1.0,
            tolerance: Tolerance::default(),
            satisfaction_weight: SatisfactionWeight::default(),
            max_overdue: None,
            max_overrun: None,
            goods: Goods::default(),
            reloads: Reloads::default(),
            depart: Depart::default(),
            divert: false,
            progress: Progress::default(),
            balance_depots: false,
            promise: PromiseKind::default(),
            promise_slack: None,
            notice: Seconds::default(),
            variability: None,
            watch: None,
            incompatible: Vec::new(),
        }
    }
}

/// Fills a window's missing `earliest` as `start − early`, and `latest` as `end + late`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Tolerance {
    pub early: Seconds,
    pub late: Seconds,
}

/// Whether stops count equally in the mean satisfaction, or by the first dimension of their quantity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SatisfactionWeight {
    #[default]
    Equal,
    Quantity,
}

/// `order_specific`: an order's goods are in one place. `interchangeable`: any stock serves any delivery.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Goods {
    #[default]
    OrderSpecific,
    Interchangeable,
}

/// When a vehicle may call at a depot mid-route, to load and to unload what it collected.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Reloads {
    Never,
    #[default]
    InRecovery,
    Always,
}

/// `assumed`: stops happen as scheduled unless an event says otherwise. `reported`: only reported stops are done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Progress {
    #[default]
    Assumed,
    Reported,
}
