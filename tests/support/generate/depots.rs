//! Opening hours and waves for generated depots.

use serde_json::{Value, json};

use super::{DAY, Generator};

impl Generator {
    pub(super) fn give_hours(&mut self, depot: &mut Value) {
        let opens = self.between(-3600.0, 5400.0);
        let closes = self.between(0.6 * DAY, 1.3 * DAY);
        let lunch = self.between(0.25 * DAY, 0.4 * DAY);
        let open = self.one_of([vec![], vec![[opens, closes]], vec![[opens, lunch], [lunch + 3600.0, closes]]]);
        depot["windows"] =
            open.iter().map(|&[start, end]| json!({"start": self.instant(start), "end": self.instant(end)})).collect();
        if self.chance(0.5) {
            let step = self.one_of([900, 3600, 10_800]);
            let waves = (opens as i64..closes as i64).step_by(step).map(|wave| wave as f64);
            let is_open = |wave: &f64| open.is_empty() || open.iter().any(|own| (own[0]..=own[1]).contains(wave));
            depot["waves"] = waves.filter(is_open).map(|wave| self.instant(wave)).collect();
        }
    }
}
