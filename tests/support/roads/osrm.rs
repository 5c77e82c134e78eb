//! `OSRM_HOME` is a folder with `bin/osrm-routed` and `share/profiles`, such as the `osrm` package of `osrm-bindings`.

use super::{RoadServer, free_address, home, run, tool, town};

impl RoadServer {
    /// For cars. The options are those of `osrm-routed`.
    pub fn osrm(options: &[&str]) -> Option<Self> {
        Self::osrm_for("car", options)
    }

    pub fn osrm_for(profile: &str, options: &[&str]) -> Option<Self> {
        let (home, map) = (home("OSRM_HOME")?, town());
        let profile = home.join(format!("share/profiles/{profile}.lua"));
        run(tool(&home, "osrm-extract", &map).arg("-p").arg(profile).arg("town.osm"));
        run(tool(&home, "osrm-contract", &map).arg("town.osrm"));
        let (address, mut routed) = (free_address(), tool(&home, "osrm-routed", &map));
        routed.args(["-i", "127.0.0.1", "-p", &address.port().to_string()]).args(options).arg("town.osrm");
        Some(Self::spawn(&mut routed, address, map))
    }
}
