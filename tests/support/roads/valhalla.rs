//! `VALHALLA_HOME` is a folder with `bin/valhalla_service` and `valhalla_build_config.py`, such as the `valhalla`
//! package of `pyvalhalla`.

use std::process::{Command, Stdio};

use super::{RoadServer, free_address, home, run, tool, town};

impl RoadServer {
    /// The options are those of `valhalla_build_config`.
    pub fn valhalla(options: &[&str]) -> Option<Self> {
        let (home, map, address) = (home("VALHALLA_HOME")?, town(), free_address());
        let mut build_config = Command::new("python3");
        build_config.arg(home.join("valhalla_build_config.py")).args(options);
        build_config.args(["--mjolnir-tile-dir", "tiles", "--httpd-service-listen", &format!("tcp://{address}")]);
        let config = String::from_utf8(build_config.stderr(Stdio::inherit()).output().unwrap().stdout).unwrap();
        // Its parts talk through sockets, which by default all servers on a machine would share.
        std::fs::write(map.path().join("valhalla.json"), config.replace("ipc:///tmp/", "ipc://")).unwrap();
        run(tool(&home, "valhalla_build_tiles", &map).args(["-c", "valhalla.json", "town.osm"]));
        let mut service = tool(&home, "valhalla_service", &map);
        Some(Self::spawn(service.args(["valhalla.json", "1"]).stderr(Stdio::null()), address, map))
    }
}
