//! A version as an RFC 7946 feature collection.

use serde_json::{Value, json};

use super::{View, numbered};
use crate::model::{Error, Location};

/// A line for each route, and a point for each stop and each unassigned order. `feature` tells them apart.
pub fn geojson(view: &View) -> Result<String, Error> {
    let mut features = Vec::new();
    for route in view.routes() {
        let line: Vec<_> = route.stops.iter().filter_map(|stop| position(stop.location?)).collect();
        let geometry = (line.len() > 1).then(|| json!({"type": "LineString", "coordinates": line}));
        let facts = json!({"vehicle": route.vehicle, "distance": route.distance, "duration": route.duration,
                           "cost": route.cost});
        features.push(feature("route", geometry, facts));
        for (sequence, (number, stop)) in numbered(route).enumerate().filter(|(_, (_, stop))| stop.location.is_some()) {
            let mut facts = json!(stop);
            (facts["vehicle"], facts["sequence"]) = (json!(route.vehicle), json!(sequence));
            if let Some(number) = number {
                facts["stop"] = number.into();
            }
            facts.as_object_mut().map(|facts| facts.remove("location"));
            features.push(feature("stop", point(stop.location), facts));
        }
    }
    features.extend(view.unassigned().map(|(left, place)| feature("unassigned", point(place), json!(left))));
    if !features.is_empty() && features.iter().all(|feature| feature["geometry"].is_null()) {
        return Err(Error::Conflict("GeoJSON needs latitudes and longitudes, and this plan has none.".into()));
    }
    let (plan, version) = (&view.version.id, view.version.version);
    Ok(json!({"type": "FeatureCollection", "plan": plan, "version": version, "features": features}).to_string())
}

fn feature(kind: &str, geometry: Option<Value>, mut properties: Value) -> Value {
    properties["feature"] = kind.into();
    json!({"type": "Feature", "geometry": geometry, "properties": properties})
}

fn point(location: Option<Location>) -> Option<Value> {
    Some(json!({"type": "Point", "coordinates": position(location?)?}))
}

fn position(location: Location) -> Option<[f64; 2]> {
    Some([location.lon?, location.lat?])
}
