//! Postgres addresses as libpq reads them.

use reqwest::Url;
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use crate::store::{Result, StoreError};

/// Every connection is one that can write, which these ask for or allow.
const WRITABLE_TARGETS: [&str; 3] = ["any", "read-write", "primary"];

fn refusal(detail: &str) -> StoreError {
    StoreError::Broken(detail.into())
}

pub struct Address {
    /// In the form that the driver needs.
    url: Url,
    trusts_only_public_authorities: bool,
    is_plain: bool,
}

impl Address {
    /// The driver ignores what it does not know, so that is settled here.
    pub fn read(address: &str) -> Result<Self> {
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
        let mut authorities =
            take("sslrootcert").or_else(|| std::env::var("PGSSLROOTCERT").ok()).filter(|file| !file.is_empty());
        if target.is_some_and(|target| !WRITABLE_TARGETS.contains(&&*target)) {
            return Err(refusal(
                "its `target_session_attrs` asks for a standby, but the service must write: use `read-write`",
            ));
        }
        if settings.iter().any(|(name, value)| ["host", "hostaddr", "port"].contains(&&**name) && value.contains(',')) {
            return Err(refusal(SEVERAL_HOSTS));
        }
        // The driver trusts the public authorities without being asked.
        let trusts_only_public_authorities = authorities.take_if(|file| file == "system").is_some();
        if trusts_only_public_authorities && mode.get_or_insert_with(|| "verify-full".into()) != "verify-full" {
            return Err(refusal("`sslrootcert=system` needs `sslmode=verify-full`"));
        }
        if authorities.is_some() && mode.as_deref() == Some("require") {
            mode = Some("verify-ca".into());
        }
        if let Some(file) = &authorities
            && mode.as_ref().is_some_and(|mode| mode.starts_with("verify"))
            && !file.trim_start().starts_with("-----BEGIN")
            && let Err(error) = std::fs::File::open(file)
        {
            return Err(refusal(&format!("its `sslrootcert`, {file}, cannot be read: {error}. Correct the path")));
        }
        let kept = [("sslmode", mode), ("sslrootcert", authorities)];
        settings.extend(kept.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
        url.set_query(None);
        if !settings.is_empty() {
            url.query_pairs_mut().extend_pairs(settings);
        }
        Ok(Self { url, trusts_only_public_authorities, is_plain: false })
    }

    /// The same address without TLS, if its `sslmode` only prefers TLS.
    pub fn plain(&self) -> Option<Self> {
        let is_optional = matches!(self.options().ok()?.get_ssl_mode(), PgSslMode::Prefer);
        is_optional.then(|| Self { url: self.url.clone(), is_plain: true, ..*self })
    }

    /// Each value reads the password file and the certificates once, and then keeps them.
    pub fn options(&self) -> Result<PgConnectOptions> {
        // PgBouncer refuses a client that sets `extra_float_digits`, which only bears on numbers sent as text.
        let mut options = PgConnectOptions::from_url(&self.url)?.extra_float_digits(None).disable_statement_logging();
        if self.trusts_only_public_authorities {
            // The driver would take `PGSSLROOTCERT=system` for a file's name.
            options = options.ssl_root_cert_from_pem(Vec::new());
        }
        Ok(if self.is_plain { options.ssl_mode(PgSslMode::Disable) } else { options })
    }
}
