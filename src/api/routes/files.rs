//! Plans posted as people's own files.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::{Duration, Instant};

use axum::Json;
use axum::body::Bytes;
use futures_util::stream;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use crate::api::app::App;
use crate::api::error::ApiError;
use crate::api::transport::extract::{Query, bad_query};
use crate::api::transport::upload::Upload;
use crate::formats::{self, File, Format, Imported, Lookup, Options, Preview};
use crate::geocoder::Geocoder;
use crate::model::reading::shortened;
use crate::model::{Error, Limits};
use crate::travel::RoadServers;

const MAX_PARTS: usize = 64;
/// How long one request looks up addresses. With a last slow answer, it ends within the minute that proxies allow.
const LOOKUP_TIME: Duration = Duration::from_secs(45);

/// The query of `POST /v1/plans`: `format` and the [`Options`]. A form's text fields join them.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Import(BTreeMap<String, String>);

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct FormatQuery {
    /// Reads the body as a file of this format, whatever its `Content-Type`. Several files go in a
    /// `multipart/form-data` body, whose text fields may stand for the other parameters.
    #[param(inline)]
    format: Option<Format>,
}

/// Files to read as one plan. Messages call each by its file name.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes the form in the OpenAPI file")]
pub struct PlanFiles {
    /// One file, or spreadsheets of orders, vehicles and depots.
    #[schema(inline)]
    file: Vec<Binary>,
}

#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct Binary(());

/// A file of a form.
struct Part {
    name: String,
    hint: String,
    bytes: Bytes,
}

/// Preview spreadsheets
///
/// Takes what `POST /v1/plans` takes with `format`, and shows each table's first rows, what each column is taken for, and
/// what would be assumed or refused. It stores nothing and looks no address up, so a read-only key will do.
#[utoipa::path(post, path = "/v1/sheets/preview", tag = "plans", params(FormatQuery, Options),
    request_body(content((PlanFiles = "multipart/form-data"))),
    responses((status = 200, description = "How the files would be read.", body = Preview)))]
pub async fn preview_sheets(
    app: App,
    Query(mut import): Query<Import>,
    upload: Upload,
) -> Result<Json<Preview>, ApiError> {
    let (limits, has_geocoder) = (app.engine.limits, app.geocoder.is_some());
    import.0.entry("format".into()).or_insert_with(|| "auto".into());
    let preview = move || {
        import.with_files(&upload, |format, files, options| {
            formats::preview(format, files, options, &limits, has_geocoder)
        })
    };
    app.uploads.run(preview).await?.map(Json)
}

impl Import {
    pub fn may_be_sheets(&self) -> bool {
        self.0.get("format").is_some_and(|format| ["auto", "csv", "xlsx"].contains(&format.as_str()))
    }

    /// Runs on a blocking thread.
    pub fn read(
        self,
        upload: &Upload,
        limits: &Limits,
        geocoder: Option<&Geocoder>,
        roads: &RoadServers,
    ) -> Result<Imported, ApiError> {
        let deadline = Some(Instant::now() + LOOKUP_TIME);
        let lookup = geocoder.map(|geocoder| Lookup { geocoder, deadline, progress: &|_, _| () });
        self.with_files(upload, |format, files, options| {
            let options = Options { road_profiles: roads.profiles().cloned().collect(), ..options.clone() };
            formats::import_with(lookup.as_ref(), format, files, &options, limits)
        })
    }

    fn with_files<T>(
        mut self,
        upload: &Upload,
        read: impl FnOnce(Format, &[File], &Options) -> Result<T, Error>,
    ) -> Result<T, ApiError> {
        let FormatQuery { format } = parse(self.0.remove_entry("format"))?;
        let boundary = format.and(upload.content_type()).and_then(|kind| multer::parse_boundary(kind).ok());
        let (bytes, parts);
        let files = if let Some(boundary) = boundary {
            parts = self.read_form(upload, boundary)?;
            parts.iter().map(|Part { name, hint, bytes }| File { name, hint, bytes }).collect()
        } else {
            bytes = if format.is_some() { upload.bytes() } else { upload.json() }?;
            vec![File::new("The file", &bytes)]
        };
        // A form sends the fields that were left blank.
        let options: Options = parse(self.0.into_iter().filter(|(_, value)| !value.trim().is_empty()))?;
        Ok(read(format.unwrap_or(Format::Json), &files, &options)?)
    }

    fn read_form(&mut self, upload: &Upload, boundary: String) -> Result<Vec<Part>, ApiError> {
        let body = Ok::<_, Infallible>(upload.bytes()?.into_owned());
        let mut form = multer::Multipart::new(stream::iter([body]), boundary);
        let broken = |cause: multer::Error| Error::Malformed(format!("The form cannot be read: {cause}."));
        tokio::runtime::Handle::current().block_on(async {
            let mut parts = Vec::new();
            for _ in 0..=MAX_PARTS {
                let Some(field) = form.next_field().await.map_err(broken)? else { return Ok(parts) };
                let [key, file] =
                    [field.name(), field.file_name()].map(|name| name.map(|name| shortened(name, 200).to_owned()));
                let (key, bytes) = (key.unwrap_or_default(), field.bytes().await.map_err(broken)?);
                match file {
                    // A browser sends this for a file input with nothing chosen.
                    Some(name) if name.is_empty() && bytes.is_empty() => {}
                    None if Options::LISTS.contains(&&*key)
                        || !bytes.trim_ascii().contains(&b'\n') && key != "file" =>
                    {
                        self.0.insert(key, String::from_utf8_lossy(&bytes).into());
                    }
                    file => {
                        let name = file.unwrap_or_else(|| key.clone());
                        parts.push(Part { hint: format!("{name} {key}"), name, bytes });
                    }
                }
            }
            Err(Error::at("", format!("The form has more than the limit of {MAX_PARTS} parts.")).into())
        })
    }
}

fn parse<T: DeserializeOwned>(pairs: impl IntoIterator<Item = (String, String)>) -> Result<T, ApiError> {
    T::deserialize(Value::from_iter(pairs)).map_err(|error| bad_query(shortened(&error.to_string(), 400)))
}
