//! The formats that can be read, and how to tell them apart.

use std::collections::HashMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use utoipa::ToSchema;

use super::{text, vroom};
use crate::model::reading::shortened;

/// A kind of input. `auto` tells it from the content. `json` is this service's own plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, ToSchema, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[schema(as = InputFormat)]
pub enum Format {
    Auto,
    Json,
    Vroom,
    Csv,
    Xlsx,
    Solomon,
    Cordeau,
    Lilim,
    Sartori,
    Vrplib,
}

impl Format {
    pub fn detect(bytes: &[u8]) -> Self {
        if bytes.starts_with(b"PK\x03\x04") {
            return Self::Xlsx;
        }
        let text = text::lossy(bytes);
        // JSON has no comments or fences, but its reader is the one to say so.
        let is_remark =
            |line: &str| line.is_empty() || ["#", "//", "/*", "```"].iter().any(|mark| line.starts_with(mark));
        let lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !is_remark(line));
        if lines
            .clone()
            .next()
            .is_some_and(|first| first == "[" || first.trim_start_matches(['[', ' ']).starts_with('{'))
        {
            let keys: HashMap<String, IgnoredAny> = serde_json::from_str(&text).unwrap_or_default();
            let has = |key: &str| keys.contains_key(key);
            let is_vroom =
                !has("depots") && (has("jobs") || has("shipments") || has("code") && vroom::is_solution(has));
            return if is_vroom { Self::Vroom } else { Self::Json };
        }
        let head: Vec<_> = lines.take(40).map(|line| shortened(line, 200).to_uppercase()).collect();
        let has = |word: &str| head.iter().any(|line| line.trim_end_matches([':', ' ']) == word);
        let numbers = |line: &String| line.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>();
        let counts: Vec<_> = head.iter().take(2).map(|line| numbers(line).map_or(0, |row| row.len())).collect();
        match counts[..] {
            [4, 2] => Self::Cordeau,
            [3, 9] => Self::Lilim,
            _ if has("VEHICLE") && has("CUSTOMER") => Self::Solomon,
            _ if has("NODES") => Self::Sartori,
            _ if has("NODE_COORD_SECTION") || has("EDGE_WEIGHT_SECTION") => Self::Vrplib,
            _ => Self::Csv,
        }
    }
}
