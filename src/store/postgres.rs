//! Postgres addresses as libpq reads them, and what to do when the driver cannot.

use reqwest::Url;

use super::{Result, StoreError};

/// Every connection is one that can write, which these ask for or allow.
const WRITABLE_TARGETS: [&str; 3] = ["any", "read-write", "primary"];

fn refusal(detail: &str) -> StoreError {
    StoreError::Broken(detail.into())
}

/// The address in the form that the driver needs. It ignores what it does not know, so that is settled here.
pub fn for_the_driver(address: &str) -> Result<String> {
    const SEVERAL_HOSTS: &str = "its address names several hosts, which is not supported: give one name that follows \
        the primary, such as that of a proxy or of the cluster's read-write service";
    let authority = address.split_once("://").map_or("", |(_, rest)| rest.split(['/', '?']).next().unwrap_or(rest));
    if authority.rsplit('@').next().is_some_and(|hosts| hosts.contains(',')) {
        return Err(refusal(SEVERAL_HOSTS));
    }
    let mut url = Url::parse(address).map_err(|error| refusal(&format!("its address cannot be read: {error}")))?;
    let mut settings: Vec<(String, String)> = url.query_pairs().into_owned().collect();
    let mut take = |name: &str| settings.extract_if(.., |(own, _)| own == name).last().map(|(_, value)| value);
    let target = take("target_session_attrs");
    let mut mode = take("sslmode").or_else(|| take("ssl-mode")).or_else(|| std::env::var("PGSSLMODE").ok());
    let mut authorities = take("sslrootcert");
    if target.is_some_and(|target| !WRITABLE_TARGETS.contains(&&*target)) {
        return Err(refusal(
            "its `target_session_attrs` asks for a standby, but the service must write: use `read-write`",
        ));
    }
    if settings.iter().any(|(name, value)| ["host", "hostaddr", "port"].contains(&&**name) && value.contains(',')) {
        return Err(refusal(SEVERAL_HOSTS));
    }
    if authorities.take_if(|file| file == "system").is_some() {
        // The driver trusts the public authorities without being asked.
        if mode.get_or_insert_with(|| "verify-full".into()) != "verify-full" {
            return Err(refusal("`sslrootcert=system` needs `sslmode=verify-full`"));
        }
    }
    if authorities.is_some() && mode.as_deref() == Some("require") {
        mode = Some("verify-ca".into());
    }
    let kept = [("sslmode", mode), ("sslrootcert", authorities)];
    settings.extend(kept.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    url.set_query(None);
    if !settings.is_empty() {
        url.query_pairs_mut().extend_pairs(settings);
    }
    Ok(url.into())
}

/// Each is a part of the driver's message, and what to do about it.
const ADVICE: [(&str, &str); 4] = [
    (
        "UnsupportedCertVersion",
        "The server's certificate is X.509 version 1, which is not accepted. Issue it again with an extension, such as \
         `-addext subjectAltName=DNS:HOST` or `-extfile`, or connect without TLS by `sslmode=disable`.",
    ),
    (
        "CaUsedAsEndEntity",
        "The server's certificate is its own authority, which cannot be verified. Issue it with \
         `-addext basicConstraints=CA:FALSE`, or from a separate authority, or use `sslmode=require` with no `sslrootcert`.",
    ),
    ("UnknownIssuer", "Name the authority that signed the server's certificate, as `sslrootcert=FILE`."),
    ("extra_float_digits", "In PgBouncer's settings, add `ignore_startup_parameters = extra_float_digits`."),
];

/// The error with what to do about it, where that is known. Waiting would not mend any of these.
pub fn with_advice(error: StoreError) -> StoreError {
    let (StoreError::Broken(cause) | StoreError::Unavailable(cause)) = &error else { return error };
    match ADVICE.iter().find(|(sign, _)| cause.contains(sign)) {
        Some((_, advice)) => StoreError::Broken(format!("{cause}. {advice}")),
        None => error,
    }
}
