//! The dispatcher's page: the files of `web/`, embedded in the binary.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::body::Bytes;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine as _};
use include_dir::{Dir, include_dir};
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::api::app::{Instance, Shared};
use crate::api::tiles::Tiles;
use crate::api::transport::conditions::IfNoneMatch;
use crate::api::transport::respond;
use crate::travel::RoadServers;

static WEB: Dir = include_dir!("$CARGO_MANIFEST_DIR/web");

/// Trusted Types make the browser refuse markup from a string, so a name cannot become an element even by mistake.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; \
    trusted-types default; img-src 'self' data:";

struct Asset {
    media_type: &'static str,
    bytes: Bytes,
    tag: String,
}

impl Asset {
    fn new(name: &str, bytes: Bytes) -> Self {
        let media_type = match name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("json") => "application/json",
            Some("svg") => "image/svg+xml",
            Some("woff2") => "font/woff2",
            _ => "text/plain; charset=utf-8",
        };
        Self { media_type, tag: BASE64_URL_SAFE_NO_PAD.encode(&Sha256::digest(&bytes)[..12]), bytes }
    }
}

struct Site {
    /// By the path that they are served at.
    assets: HashMap<String, Asset>,
    policy: String,
}

impl Site {
    fn new(tiles: Option<&Tiles>, roads: &RoadServers, has_geocoder: bool) -> Self {
        let policy = tiles.map_or_else(|| POLICY.into(), |tiles| format!("{POLICY} {}", tiles.source()));
        let has_roads = roads.profiles().next().is_some();
        let road_travels: Vec<&str> = roads.usual_profiles().map(|profile| profile.kind()).collect();
        let mut site = Self { assets: HashMap::new(), policy };
        site.add_folder(&WEB);
        site.add(
            "settings.json",
            json!({"tiles": tiles, "roads": has_roads, "road_travels": road_travels, "geocoder": has_geocoder})
                .to_string()
                .into(),
        );
        site
    }

    fn add_folder(&mut self, folder: &'static Dir) {
        for file in folder.files() {
            self.add(&file.path().to_string_lossy().replace('\\', "/"), Bytes::from_static(file.contents()));
        }
        folder.dirs().for_each(|folder| self.add_folder(folder));
    }

    fn add(&mut self, name: &str, bytes: Bytes) {
        let path = if name == "index.html" { "/".into() } else { format!("/assets/{name}") };
        self.assets.insert(path, Asset::new(name, bytes));
    }

    fn answer(&self, path: &str, held: &IfNoneMatch) -> Option<Response> {
        let asset = self.assets.get(path)?;
        // A tag that is the same for the gzipped body is a weak one.
        let tag = format!("W/\"{}\"", asset.tag);
        let headers = [
            (CONTENT_TYPE, asset.media_type),
            (ETAG, &tag),
            // Checked on each load, so that an upgrade never mixes old modules with new ones.
            (CACHE_CONTROL, "no-cache"),
            (CONTENT_SECURITY_POLICY, &self.policy),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
            // Tile servers want to know the site, and need no more.
            (REFERRER_POLICY, "strict-origin"),
        ];
        Some(if held.names_tag(&asset.tag) {
            (StatusCode::NOT_MODIFIED, headers).into_response()
        } else {
            (headers, asset.bytes.clone()).into_response()
        })
    }
}

/// They need no key: the page holds no data, and asks for a key when the API does.
pub fn routes(instance: &Instance) -> Router<Shared> {
    let site = Arc::new(Site::new(instance.settings.tiles.as_ref(), instance.road_servers(), instance.has_geocoder()));
    let serve = get(async move |uri: Uri, held: IfNoneMatch| match site.answer(uri.path(), &held) {
        Some(answer) => answer,
        None => respond::no_route().await.into_response(),
    });
    Router::new().route("/", serve.clone()).route("/assets/{*name}", serve)
}
